#pragma once

#include <lsweeps/element/element.h>
#include <lsweeps/mesh/coarse_mesh.h>

namespace lsweeps
{
/// One term of the constraints on a cell with hanging nodes: the coefficient of shape function `local`
/// includes `weight` times the cell's DoF number `slot`.
struct Weight
{
  Index local;
  Index slot;
  double weight;
};

/// A node on a face that has a boundary condition. It serves as a point of Lobatto's rule on that face.
struct BoundaryNode
{
  Index local;
  BoundaryCondition condition;
  Point position;
  /// The outward normal times the node's share of the area.
  Point area;
};

/// A view of all that the solver knows of one cell.
struct Cell
{
  Box box;

  /// The cell's DoFs, as indices into Cells::dofs. There is one per shape function, unless the cell has
  /// `weights`.
  Span<const Index> dofs = {};
  Span<const Weight> weights = {};
  /// The positions of the quadrature points. It is empty if the cell is `box` itself, with its reference axes
  /// along x, y and z.
  Span<const Point> points = {};
  Span<const BoundaryNode> boundary = {};
  /// The equation's coefficients on this cell. Only the equation knows what the lists mean; the other folders
  /// merely store and send them.
  static constexpr std::size_t lists = 6;
  std::array<Span<const float>, lists> coefficients = {};
  GroupId material = 0;

  /// Returns row_of(dof) for each of `dofs`.
  template <typename RowOf>
  std::vector<Index> rows(const RowOf &row_of) const
  {
    std::vector<Index> result(dofs.size());
    std::transform(dofs.begin(), dofs.end(), result.begin(), row_of);
    return result;
  }

  /// Calls visit(local, slot, weight) for each term of each shape function's coefficient.
  template <typename Visit>
  void for_each_weight(const Visit &visit) const
  {
    for (const Weight &w : weights)
      visit(w.local, w.slot, w.weight);
    for (Index i = 0; i < count(dofs) && weights.empty(); ++i)
      visit(i, i, 1.);
  }
};

/// A callback that receives a cell and the load on each of its shape functions. It may end after any
/// component.
using AddLoad = std::function<void(const Cell &, const std::vector<Complex> &)>;
} // namespace lsweeps
