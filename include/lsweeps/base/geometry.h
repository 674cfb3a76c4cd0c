#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <limits>

namespace lsweeps
{
using Complex = std::complex<double>;

/// (x, z, 0) in 2D and (x, y, z) in 3D. The last axis in use is depth.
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
  double extent(int axis) const { return upper[axis] - lower[axis]; }
  double longest_extent() const { return std::max({extent(0), extent(1), extent(2)}); }
  Point centre() const
  {
    return {(lower[0] + upper[0]) / 2, (lower[1] + upper[1]) / 2, (lower[2] + upper[2]) / 2};
  }

  void extend(const Point &point)
  {
    for (int axis = 0; axis < 3; ++axis)
    {
      lower[axis] = std::min(lower[axis], point[axis]);
      upper[axis] = std::max(upper[axis], point[axis]);
    }
  }

  bool contains(const Point &point, double tolerance = 0) const
  {
    for (int axis = 0; axis < 3; ++axis)
      if (!(point[axis] >= lower[axis] - tolerance && point[axis] <= upper[axis] + tolerance))
        return false;
    return true;
  }

  /// The point of the box that is nearest to `point`.
  Point nearest(Point point) const
  {
    for (int axis = 0; axis < 3; ++axis)
      point[axis] = std::min(std::max(point[axis], lower[axis]), upper[axis]);
    return point;
  }
};

/// Equally spaced points. An axis that is not in use has one.
struct Lattice
{
  MultiIndex shape{1, 1, 1};
  Point origin{0, 0, 0};
  Point spacing{1, 1, 1};

  Point point(const MultiIndex &index) const
  {
    return {origin[0] + index[0] * spacing[0], origin[1] + index[1] * spacing[1],
            origin[2] + index[2] * spacing[2]};
  }
  Box box() const { return {origin, point({shape[0] - 1, shape[1] - 1, shape[2] - 1})}; }
  /// The last point at or before `position` along each axis, or else the first.
  MultiIndex index_before(const Point &position) const
  {
    MultiIndex index{};
    for (int axis = 0; axis < 3; ++axis)
      index[axis] = int(std::clamp((position[axis] - origin[axis]) / spacing[axis], 0., shape[axis] - 1.));
    return index;
  }

  /// About `size` points that span `box`, spaced alike along all axes.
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
