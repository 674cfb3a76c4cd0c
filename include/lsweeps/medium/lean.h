#pragma once

#include <lsweeps/medium/grid.h>

#include <algorithm>
#include <cmath>

namespace lsweeps
{
/// In a tilted medium, a wave whose energy grazes a side has a wave vector k that is not parallel to it. A
/// PML that stretches the side's normal then amplifies some waves. One that stretches the direction d does
/// not, if k . d = 0 for all grazing waves. The component of d along the side's axis is 1, and this holds the
/// others.
struct Lean
{
  /// Returns the greatest size of the component along `axis`.
  double greatest(int axis) const
  {
    double size = 0;
    for (const float value : components[axis].all_values())
      size = std::max<double>(size, std::abs(value));
    return size;
  }

  /// A component that is zero everywhere has no values.
  std::array<GridWindow, 3> components;
};
} // namespace lsweeps
