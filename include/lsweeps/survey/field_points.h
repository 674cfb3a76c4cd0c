#pragma once

#include <lsweeps/base/settings.h>
#include <lsweeps/medium/bounds.h>

/// The points at which a field as a whole is judged.
namespace lsweeps
{
/// The same points all over the domain each time; in an axisymmetric problem, on both sides of the axis.
std::vector<Point> scattered_points(const Box &domain, Geometry geometry, int number);

struct WeightedPoints
{
  std::vector<Point> points;
  std::vector<double> weights;
};

/// A Monte Carlo rule for integrals over the domain, or over the plane through its axis. Beside `number`
/// points all over it, half as many crowd round the `anchors`, at distances within `reach`: a field and its
/// error are greatest next to its sources.
WeightedPoints points_round(const std::vector<Point> &anchors, const Range &reach, const Box &domain, int dim,
                            Geometry geometry, int number);

/// To the nearest of a source's points and transducers.
double distance_from(const Source &source, const Point &point, int dim, Geometry geometry);

/// The 2-norm.
double norm_of(const std::vector<Complex> &values);
} // namespace lsweeps
