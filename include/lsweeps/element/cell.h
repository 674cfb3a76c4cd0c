#pragma once

#include <lsweeps/element/element.h>
#include <lsweeps/mesh/coarse_mesh.h>

namespace lsweeps
{
/// On a cell with hanging nodes: shape function `local` takes `weight` times the cell's DoF number `slot`.
struct Weight
{
  Index local;
  Index slot;
  double weight;
};

/// A node of a face with a condition, as a point of Lobatto's rule on that face.
struct BoundaryNode
{
  Index local;
  BoundaryCondition condition;
  Point position;
  /// The outward normal times the node's share of the area.
  Point area;
};

/// Layers far finer than the DoFs: along them 1/rho is the cell's `stiffness`, and across them it is
/// `across`.
struct Laminate
{
  float across;
  std::array<float, 3> normal;
};

/// All that the solver knows of one cell. A coefficient has one value per quadrature point, or one for all.
struct Cell
{
  Box box;

  /// Places in the table of DoFs: one per shape function, unless there are `weights`.
  Span<const Index> dofs = {};
  Span<const Weight> weights = {};
  /// The quadrature points; none if the cell is `box` itself, with its axes in order.
  Span<const Point> points = {};
  Span<const BoundaryNode> boundary = {};
  /// 1/rho; and 1/(rho c^2), whose imaginary part `loss` is absent without attenuation.
  Span<const float> stiffness = {};
  Span<const float> mass = {};
  Span<const float> loss = {};
  /// Where the density jumps within the cell, per quadrature point; 1/rho is then a tensor.
  Span<const Laminate> laminates = {};
  GroupId material = 0;

  /// row_of(dof) for each of `dofs`.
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

/// Takes the load on each shape function of a cell.
using AddLoad = std::function<void(const Cell &, const std::vector<Complex> &)>;
/// Takes a cell's number, and the load on its sharp basis.
using AddSharpLoad = std::function<void(Index, const std::vector<Complex> &)>;
} // namespace lsweeps
