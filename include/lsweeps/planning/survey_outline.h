#pragma once

#include <lsweeps/mesh/local_refinement.h>

namespace lsweeps
{
/// What a plan needs to know of a survey.
struct SurveyOutline
{
  /// Of a survey that is not known yet, and may send waves from anywhere to anywhere.
  SurveyOutline(int solves, const Box &domain) : solves(solves), sources(domain), receivers(domain) {}
  SurveyOutline(const Survey &survey, const Medium &medium, const Settings &settings, double frequency);

  /// Widens it so that it serves the other survey too, and tells whether that took any change.
  bool include(const SurveyOutline &other);
  /// The longest way from a source to a receiver, along all axes but `left_out`.
  double longest_path(std::optional<int> left_out = {}) const;
  /// Under a free surface a shallow source and receiver hardly hear each other. This is how much louder a
  /// steep wave between them is.
  double ghost_ratio(const Box &domain, int dim, double wavenumber) const;

  int solves;
  std::size_t receiver_count = 0;
  bool has_dipoles = false;
  bool has_plane_waves = false;
  /// Per axis: the planes in which pistons lie or end, on which their fields have a kink.
  std::array<std::vector<double>, 3> kinks;
  /// Where waves start, and where they are wanted.
  Box sources;
  Box receivers;
  /// The sources that have a receiver within a few wavelengths, or whose whole field is wanted, ascending in
  /// x.
  std::vector<NearSource> near_sources;
};

/// Receivers nearer than this to a point source, in wavelengths, count as on it: the field is infinite there.
inline constexpr double coincident_wavelengths = 1e-4;

/// No mesh holds the singularity of a point source. A whole field is resolved, and judged, from this distance
/// on, for the shortest `wavelength`.
inline double field_clearance(double wavelength, const Box &domain)
{
  return std::min(wavelength / 8, domain.longest_extent() / 32);
}
} // namespace lsweeps
