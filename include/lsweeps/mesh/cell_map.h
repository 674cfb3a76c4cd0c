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
  /// Two or three nodes along each axis, the first axis fastest.
  CellMap(int dim, std::vector<Point> nodes) : dim(dim), nodes(std::move(nodes)) {}

  Point position(const Point &reference) const { return nodes[0] + interpolate(reference, -1); }
  /// Row k is the derivative of the position along reference axis k.
  Matrix tangents(const Point &reference) const;
  /// Where Newton's method ends; within the unit cell if `point` is within the cell.
  Point reference_of(const Point &point) const;
  bool contains(const Point &point) const;
  /// Holds the cell.
  Box box() const;
  /// The least and the greatest determinant of the tangents on a lattice of samples.
  std::array<double, 2> volumes() const;

private:
  Point interpolate(const Point &reference, int derivative) const;

  int dim;
  std::vector<Point> nodes;
};
} // namespace lsweeps
