#pragma once

#include <lsweeps/base/types.h>

namespace lsweeps
{
/// The cells of a tensor product of mesh lines, before any of them is halved. They include the PMLs.
struct BaseCells
{
  int cells_along(int axis) const { return count(lines[axis]) - 1; }
  double total() const { return double(cells_along(0)) * cells_along(1) * cells_along(2); }
  /// These convert between a position along `axis` and its number, which is the fractional count of base
  /// cells before it. Beyond the mesh, the outermost cells' size continues.
  double position(int axis, double number) const;
  double number(int axis, double position) const;

  /// The coordinates of the cells' faces along each axis.
  std::array<std::vector<double>, 3> lines{{{0, 0}, {0, 0}, {0, 0}}};
};
} // namespace lsweeps
