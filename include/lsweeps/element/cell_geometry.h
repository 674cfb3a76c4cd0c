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
  /// Returns the positions of a tensor product of reference points in a cell that is no box, much faster than
  /// position() would.
  std::vector<Point> positions(const TensorPoints &references) const;
  /// Returns the matrix whose row k is the derivative of the position along reference axis k.
  Matrix tangents(const Point &reference) const;
  Point position_at(int q) const
  {
    return points.empty() ? position(element.point_of(element.quadrature, q)) : points[q];
  }
  Matrix tangents_at(int q) const;
  /// Returns the outward normal times the node's share of the area, for a node on the face 2 * axis + side.
  Point area_at(int node, int face) const;
  void add_face_nodes(int face, const BoundaryCondition &condition, std::vector<BoundaryNode> &nodes) const;
  /// Returns the reference coordinates of `point`, which lie outside the unit cube if the point is outside
  /// the cell. Returns nothing if Newton's method does not converge.
  std::optional<Point> locate(const Point &point) const;
  /// Does the same, but starts Newton's method at `reference` and stops once a step is shorter than
  /// `last_step`.
  std::optional<Point> locate(const Point &point, Point reference, double last_step) const;

private:
  /// Returns the position relative to points[0], or its derivative along `axis` if that is not negative.
  Point interpolate(const Point &reference, int axis) const;

  const Element &element;
  Box box;
  Span<const Point> points;
};
} // namespace lsweeps
