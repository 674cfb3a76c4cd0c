#pragma once

#include <lsweeps/solver/solved_batch.h>
#include <lsweeps/survey/field_points.h>

namespace lsweeps
{
/// Says which results of a survey's solves count, and how far two readings of them are apart. It refers to
/// the survey.
class ErrorNorm
{
public:
  ErrorNorm(const Survey &survey, const RunPlan &plan);

  /// Whether the field itself is a result: because it is asked for, or because there is no other.
  bool judges_field(const Source &source) const;
  /// Whether each receiver counts against its local level.
  bool is_local(const Source &source) const;
  /// Whether only the 2-norm over its receivers counts.
  bool judges_receivers_alone(const Source &source) const;
  /// The points at which a source's field is judged, if it is, with the weights of its 2-norm.
  WeightedPoints field_points(const Source &source) const;
  /// The distance up to which a receiver counts as lying on a point source.
  double coincidence() const;
  /// By its receivers: whether that lies on one of its points, where the field is infinite and does not
  /// count.
  std::vector<bool> coincident(const Source &source) const;

  /// The relative difference of `one` from `other`. The receivers, the far field, the whole field and the
  /// focus's amplitude each have their own, and the greatest counts.
  double operator()(const Source &source, const Readings &one, const Readings &other) const;

  const Survey &survey;

private:
  double local_difference(const Source &source, const std::vector<Complex> &one,
                          const std::vector<Complex> &other) const;

  int dim;
  Geometry geometry;
  ErrorMeasure measure;
  Box domain;
  /// The shortest.
  double wavelength;
};

/// The root of their ratio. Two fields that are both zero do not differ.
double relative_to(double squared_norm, double squared_difference);
} // namespace lsweeps
