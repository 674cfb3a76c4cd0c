#pragma once

#include <lsweeps/base/tensor.h>
#include <lsweeps/base/types.h>

#include <optional>

namespace lsweeps
{
/// The multilinear or quadratic map from the unit square or cube onto a cell of a mesh file.
class CellMap
{
public:
  /// `nodes` has two or three nodes along each axis, with the first axis running fastest.
  CellMap(int dim, std::vector<Point> nodes) : dim(dim), nodes(std::move(nodes)) {}

  Point position(const Point &reference) const { return nodes[0] + interpolate(reference, -1); }
  /// Returns the matrix whose row k is the derivative of the position along reference axis k.
  Matrix tangents(const Point &reference) const;
  /// Returns the reference coordinates of `point`, as the last iterate of Newton's method. They lie within
  /// the unit cell if `point` lies within the cell.
  Point reference_of(const Point &point) const;
  bool contains(const Point &point) const;
  /// Returns a box that encloses the cell.
  Box box() const;
  /// Returns the least and the greatest Jacobian determinant on a lattice of sample points.
  std::array<double, 2> volumes() const;

private:
  Point interpolate(const Point &reference, int derivative) const;

  int dim;
  std::vector<Point> nodes;
};
} // namespace lsweeps
