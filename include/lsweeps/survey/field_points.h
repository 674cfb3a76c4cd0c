#pragma once

#include <lsweeps/base/choices.h>
#include <lsweeps/base/survey.h>
#include <lsweeps/medium/bounds.h>

/// This file provides the sample points at which the error of a whole field is measured.
namespace lsweeps
{
/// Returns `number` pseudo-random points spread over the domain, which are the same in every call. In an
/// axisymmetric problem they lie on both sides of the axis.
std::vector<Point> scattered_points(const Box &domain, Geometry geometry, int number);

struct WeightedPoints
{
  std::vector<Point> points;
  std::vector<double> weights;
};

/// Returns a Monte Carlo rule for integrals over the domain or, in an axisymmetric problem, over the plane
/// through its axis. It has `number` points spread over the domain. Up to half as many more cluster round the
/// `anchors`, at distances in the range `reach`, since a field and its error are greatest next to the
/// sources.
WeightedPoints points_round(const std::vector<Point> &anchors, const Range &reach, const Box &domain, int dim,
                            Geometry geometry, int number);

/// Returns the distance from `point` to the nearest of a source's points and transducers.
double distance_from(const Source &source, const Point &point, int dim, Geometry geometry);

/// Returns whether any point of a source in an axisymmetric problem lies off the axis.
bool has_points_off_axis(const Source &source);

/// Returns whether a point or a transducer of that source lies off the axis.
bool has_singularity_off_axis(const Source &source);

/// Returns whether a source in an axisymmetric problem varies with the azimuth, so that its field needs
/// orders above 0.
bool needs_orders(const Source &source);
} // namespace lsweeps
