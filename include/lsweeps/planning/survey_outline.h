#pragma once

#include <lsweeps/base/survey.h>
#include <lsweeps/mesh/local_refinement.h>

namespace lsweeps
{
struct Settings;

/// What a plan needs to know of a survey.
struct SurveyOutline
{
  /// Makes the outline of a survey that is not known yet, whose sources and receivers may lie anywhere in
  /// `domain`.
  SurveyOutline(int solves, const Box &domain) : solves(solves), sources(domain), receivers(domain) {}
  SurveyOutline(const Survey &survey, const Medium &medium, const Settings &settings, double frequency);

  /// Widens this outline to cover `other` too, and returns whether it changed.
  bool include(const SurveyOutline &other);
  /// Returns an upper bound on the distance from a source to a receiver, ignoring the axis `left_out`.
  double longest_path(std::optional<int> left_out = {}) const;
  /// Returns how much stronger a steep wave between a source and a receiver is than the direct wave, as a
  /// factor from 1 to 100. Under a free surface, the ghost nearly cancels the direct wave between shallow
  /// points.
  double ghost_ratio(const Box &domain, int dim, double wavenumber) const;

  int solves;
  std::size_t receiver_count = 0;
  /// Whether some source or receiver feels the gradient of the field.
  bool has_dipoles = false;
  /// Whether one feels the gradient of a solid's displacement.
  bool has_strains = false;
  bool has_plane_waves = false;
  /// For each axis, the coordinates of the planes in which pistons lie or end. The field has a kink there.
  std::array<std::vector<double>, 3> kinks;
  /// The bounding boxes of the sources and of the receivers.
  Box sources;
  Box receivers;
  /// Under a Domain/Surface, the greatest depths below it of the point sources and of the receivers.
  std::optional<double> source_depth;
  std::optional<double> receiver_depth;
  /// The sources that have a receiver within a few wavelengths, or whose whole field is wanted, sorted by x.
  std::vector<NearSource> near_sources;
  /// In a 2.5D problem, the greatest distance along y from a source to a place where its field is read.
  double transverse_offset = 0;
};

/// Returns the distance from a point source beyond which a whole field is resolved and its error is measured,
/// since no mesh resolves the singularity itself. `wavelength` is the shortest one in the medium.
inline double field_clearance(double wavelength, const Box &domain)
{
  constexpr double share_of_wavelength = 1. / 8;
  constexpr double share_of_domain = 1. / 32;
  return std::min(share_of_wavelength * wavelength, share_of_domain * domain.longest_extent());
}
} // namespace lsweeps
