#pragma once

#include <lsweeps/base/tensor.h>

#include <optional>

namespace lsweeps
{
/// A disc or a ball.
struct Ball
{
  /// On its surface.
  Point nearest(const Point &point) const
  {
    return centre + radius / length(point - centre) * (point - centre);
  }

  Point centre;
  double radius;
};

/// What the absorbing layer surrounds: a box, or the ball that it bounds.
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
  /// How far from its surface a node on that may seem, in a cell of this box.
  double tolerance_in(const Box &cell) const { return (ball ? 2e-3 : 1e-6) * cell.longest_extent(); }

  std::optional<Ball> ball = {};
};
} // namespace lsweeps
