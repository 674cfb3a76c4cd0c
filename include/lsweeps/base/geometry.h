#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <limits>

namespace lsweeps
{
using Complex = std::complex<double>;

/// A position in metres, or a vector: (x, z, 0) in 2D and (x, y, z) in 3D. The last axis in use, z, is depth.
using Point = std::array<double, 3>;

/// A count or an index along each axis.
using MultiIndex = std::array<int, 3>;

inline constexpr double pi = 3.14159265358979323846;
inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// An axis-parallel box, empty until it is extended.
struct Box
{
  Point lower{infinity, infinity, infinity};
  Point upper{-infinity, -infinity, -infinity};

  bool empty() const { return lower[0] > upper[0]; }
  /// Returns the length of the box along `axis`.
  double extent(int axis) const { return upper[axis] - lower[axis]; }
  double longest_extent() const { return std::max({extent(0), extent(1), extent(2)}); }
  Point centre() const
  {
    return {(lower[0] + upper[0]) / 2, (lower[1] + upper[1]) / 2, (lower[2] + upper[2]) / 2};
  }

  /// Enlarges the box just enough to hold `point`.
  void extend(const Point &point)
  {
    for (int axis = 0; axis < 3; ++axis)
    {
      lower[axis] = std::min(lower[axis], point[axis]);
      upper[axis] = std::max(upper[axis], point[axis]);
    }
  }

  /// Returns whether `point` lies in the closed box, widened by the distance `tolerance` on every side.
  bool contains(const Point &point, double tolerance = 0) const
  {
    for (int axis = 0; axis < 3; ++axis)
      if (!(point[axis] >= lower[axis] - tolerance && point[axis] <= upper[axis] + tolerance))
        return false;
    return true;
  }

  /// Returns the point of the box that is nearest to `point`.
  Point nearest(Point point) const
  {
    for (int axis = 0; axis < 3; ++axis)
      point[axis] = std::min(std::max(point[axis], lower[axis]), upper[axis]);
    return point;
  }
};

/// A regular grid of points, with `shape` points along the axes. An axis that is not in use has one point.
struct Lattice
{
  MultiIndex shape{1, 1, 1};
  Point origin{0, 0, 0};
  Point spacing{1, 1, 1};

  /// Returns the position of the grid point with the given `index`.
  Point point(const MultiIndex &index) const
  {
    return {origin[0] + index[0] * spacing[0], origin[1] + index[1] * spacing[1],
            origin[2] + index[2] * spacing[2]};
  }
  /// Returns the box between the first and the last point.
  Box box() const { return {origin, point({shape[0] - 1, shape[1] - 1, shape[2] - 1})}; }
  /// Returns, for each axis, the index of the last point at or before `position`, or 0 if there is none.
  MultiIndex index_before(const Point &position) const
  {
    MultiIndex index{};
    for (int axis = 0; axis < 3; ++axis)
      index[axis] = int(std::clamp((position[axis] - origin[axis]) / spacing[axis], 0., shape[axis] - 1.));
    return index;
  }

  /// Returns a lattice of about `size` points that spans `box` in `dim` dimensions, with nearly the same
  /// spacing along all axes.
  static Lattice spanning(const Box &box, int dim, double size)
  {
    double volume = 1;
    for (int axis = 0; axis < dim; ++axis)
      volume *= box.extent(axis);
    Lattice lattice;
    lattice.origin = box.lower;
    for (int axis = 0; axis < dim; ++axis)
    {
      const double steps = std::clamp(box.extent(axis) / std::pow(volume / size, 1. / dim), 1., size / 2);
      lattice.shape[axis] = int(steps) + 1;
      lattice.spacing[axis] = box.extent(axis) / int(steps);
    }
    return lattice;
  }
};
} // namespace lsweeps
