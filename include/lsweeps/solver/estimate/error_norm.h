#pragma once

#include <lsweeps/solver/solved_batch.h>
#include <lsweeps/survey/field_points.h>

namespace lsweeps
{
/// The norm in which errors are measured. It decides which results of a survey's solves count, and gives the
/// relative difference between two sets of Readings. It holds a reference to the survey.
class ErrorNorm
{
public:
  ErrorNorm(const Survey &survey, const MeshPlan &mesh, ErrorMeasure measure);

  /// Returns whether the error of the whole field counts, either because the field is asked for or because
  /// there is no other result.
  bool judges_field(const Source &source) const;
  /// Returns whether each receiver's error is measured relative to the field's level near that receiver, and
  /// not in one 2-norm over all receivers.
  bool is_local(const Source &source) const;
  /// Returns whether nothing counts but the 2-norm over the source's receivers.
  bool judges_receivers_alone(const Source &source) const;
  /// Returns the receivers that count, if judges_receivers_alone() holds, and otherwise none.
  std::vector<Point> decisive_receivers(const Source &source) const;
  /// Returns the quadrature points and weights for the 2-norm of a source's field. They are empty unless
  /// judges_field() holds.
  WeightedPoints field_points(const Source &source) const;
  /// Returns the distance up to which a receiver counts as lying on a point source.
  double coincidence() const;
  /// Returns, for each receiver of `source`, whether it lies on one of the source's points. The field is
  /// infinite there, so such a receiver does not count.
  std::vector<bool> coincident(const Source &source) const;
  /// Returns whether a receiver records a fluid's motion on a kink of the surface, where that is zero or
  /// infinite.
  bool is_on_kink(const Point &receiver, Component component) const;
  /// Marks the receivers of `source` that do not count, for either reason.
  std::vector<bool> left_out(const Source &source) const;

  /// Pressures and motions each have their own relative error.
  enum class Kind
  {
    pressure,
    motion
  };
  static constexpr std::array<Kind, 2> kinds{Kind::pressure, Kind::motion};

  /// Returns the factor with which each receiver of `source` counts in the error of one kind. It turns a
  /// velocity or a strain into a displacement, and is zero for the other kind.
  std::vector<double> scales(const Source &source, Kind kind) const;
  /// The sum of the squares of the scaled values that count, and their number.
  struct Size
  {
    double squares = 0;
    int values = 0;
  };
  /// Returns the greatest relative difference of any kind, from each one's sum of squared differences.
  /// Motions that are all but zero, as by symmetry or on a wall, are measured against those of a plane wave
  /// with the shot's pressures.
  double worst_of(std::array<Size, kinds.size()> sizes,
                  const std::array<double, kinds.size()> &differences) const;

  /// Returns the relative difference of `one` from `other`. This is the greatest of the separate differences
  /// of each kind at the receivers, in the far field, in the whole field and in the amplitude at the focus.
  double operator()(const Source &source, const Readings &one, const Readings &other) const;

  const Survey &survey;

private:
  double local_difference(const Source &source, const std::vector<double> &factors, std::vector<Complex> one,
                          std::vector<Complex> other) const;

  int dim;
  Geometry geometry;
  ErrorMeasure measure;
  Box domain;
  /// The shortest wavelength in the medium.
  double wavelength;
  double omega;
  double greatest_impedance;
  std::shared_ptr<const Terrain> terrain;
  bool has_solids;
};

/// Returns sqrt(squared_difference / squared_norm), or 1 if that is not finite. It returns 0 if the
/// difference is zero, even if the norm is zero too.
double relative_to(double squared_norm, double squared_difference);
} // namespace lsweeps
