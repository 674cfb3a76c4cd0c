#pragma once

#include <lsweeps/base/tensor.h>
#include <lsweeps/element/cell.h>

namespace lsweeps
{
/// The map from the reference cell to a cell: the polynomial through its quadrature points.
class CellGeometry
{
public:
  CellGeometry(const Element &element, const Cell &cell)
      : element(element), box(cell.box), points(cell.points)
  {
  }

  bool is_box() const { return points.empty(); }
  Point position(const Point &reference) const
  {
    return is_box() ? box.lower + Point{reference[0] * box.extent(0), reference[1] * box.extent(1),
                                        reference[2] * box.extent(2)}
                    : points[0] + interpolate(reference, -1);
  }
  /// Row k is the derivative of the position along reference axis k.
  Matrix tangents(const Point &reference) const;
  Point position_at(int q) const
  {
    return points.empty() ? position(element.point_of(element.quadrature, q)) : points[q];
  }
  Matrix tangents_at(int q) const;
  /// The outward normal times the share of the area, for a node on the face 2 * axis + side.
  Point area_at(int node, int face) const;
  void add_face_nodes(int face, const BoundaryCondition &condition, std::vector<BoundaryNode> &nodes) const;
  /// The reference point of `point`, which lies outside the unit cube if the point is outside the cell.
  std::optional<Point> locate(const Point &point) const;
  /// The same by Newton's method from a `reference` point, until a step is shorter than `last_step`.
  std::optional<Point> locate(const Point &point, Point reference, double last_step) const;

private:
  /// The sum of the points, weighted with the Lagrange polynomials or, along `axis`, their derivatives.
  Point interpolate(const Point &reference, int axis) const;

  const Element &element;
  Box box;
  Span<const Point> points;
};
} // namespace lsweeps
