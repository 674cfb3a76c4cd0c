#pragma once

#include <lsweeps/base/tensor.h>

#include <optional>

namespace lsweeps
{
/// A disc or a ball.
struct Ball
{
  /// Returns the point on the surface that is nearest to `point`.
  Point nearest(const Point &point) const
  {
    return centre + radius / length(point - centre) * (point - centre);
  }

  Point centre;
  double radius;
};

/// The region that the PML surrounds: the box or, if `ball` is set, the ball that the box bounds.
struct Region : Box
{
  bool contains(const Point &point, double tolerance = 0) const
  {
    return ball ? length(point - ball->centre) <= ball->radius + tolerance : Box::contains(point, tolerance);
  }
  Point nearest(const Point &point) const
  {
    return !ball ? Box::nearest(point) : contains(point) ? point : ball->nearest(point);
  }
  /// Returns how far a node on the region's surface may appear to lie from it, in a cell with the bounding
  /// box `cell`.
  double tolerance_in(const Box &cell) const { return (ball ? 2e-3 : 1e-6) * cell.longest_extent(); }

  std::optional<Ball> ball = {};
};
} // namespace lsweeps
