#pragma once

#include <lsweeps/base/tensor.h>
#include <lsweeps/mesh/plan.h>

#include <deal.II/base/quadrature.h>
#include <deal.II/distributed/tria.h>

namespace lsweeps
{
/// Builds and refines the planned mesh. Where the cell sizes depend on the medium, each rank loads its part
/// of it. A boundary id is an index into CoarseMesh::conditions. The coordinates of a box mesh count base
/// cells (see MeshPlan::number()), and it may reach beyond `plan.rim.outer`. Collective.
template <int dim>
void build_triangulation(dealii::parallel::distributed::Triangulation<dim> &triangulation,
                         const MeshPlan &plan, Medium &medium, const Communicator &comm);

template <int dim>
Point to_point(const dealii::Tensor<1, dim> &point)
{
  Point result{};
  for (int axis = 0; axis < dim; ++axis)
    result[axis] = point[axis];
  return result;
}

template <int dim>
dealii::Point<dim> from_point(const Point &point)
{
  dealii::Point<dim> result;
  for (int axis = 0; axis < dim; ++axis)
    result[axis] = point[axis];
  return result;
}

/// Returns the bounding box of a cell's or a face's vertices.
template <typename Accessor>
Box vertex_box(const Accessor &object)
{
  Box box;
  for (const unsigned int v : object.vertex_indices())
    box.extend(to_point(object.vertex(v)));
  return box;
}

/// Returns a cell's bounding box in physical coordinates.
template <typename Accessor>
Box box_of(const Accessor &cell, const MeshPlan &plan)
{
  return plan.is_box ? plan.box_at(vertex_box(cell)) : vertex_box(cell);
}

/// Loads the medium on this rank's cells, and on a margin round each cell of `reach` times its size.
template <int dim>
void load_medium(const dealii::Triangulation<dim> &triangulation, const MeshPlan &plan, Medium &medium,
                 double reach = 0)
{
  Box part;
  for (const auto &cell : triangulation.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      // A round face bulges beyond its vertices.
      const Box box = box_of(*cell, plan);
      const double margin = (reach + .25) * box.longest_extent();
      part.extend(box.lower - Point{margin, margin, margin});
      part.extend(box.upper + Point{margin, margin, margin});
    }
  medium.load(plan.depths_of(part));
}

/// Returns whether a cell is `box` itself, with flat faces and its reference axes along x, y and z.
template <typename Accessor>
bool is_own_box(const Accessor &cell, const Box &box)
{
  constexpr int dim = Accessor::dimension;
  for (unsigned int v = 0; v < 1U << dim; ++v)
    for (int axis = 0; axis < dim; ++axis)
      if (std::abs(cell.vertex(v)[axis] - ((v >> axis & 1) != 0 ? box.upper : box.lower)[axis]) >
          1e-9 * box.extent(axis))
        return false;
  for (const unsigned int line : cell.line_indices())
    if (cell.line(line)->manifold_id() != dealii::numbers::flat_manifold_id)
      return false;
  return true;
}

/// Returns the degree of the mapping for the planned mesh, which is isoparametric if any face is curved.
inline int mapping_degree(const MeshPlan &plan)
{
  return plan.coarse && plan.coarse->is_curved() ? plan.degree : 1;
}

/// Returns the conditions of the planned mesh by their boundary ids. A box has none.
inline std::map<GroupId, BoundaryCondition> conditions_by_id(const MeshPlan &plan)
{
  std::map<GroupId, BoundaryCondition> conditions;
  for (Index id = 0; plan.coarse && id < count(plan.coarse->conditions); ++id)
    conditions[id] = plan.coarse->conditions[id];
  return conditions;
}

/// Returns the condition on a face of a cell, or none if the face lies within the mesh. A boundary face that
/// is not among the `conditions` is fixed if it lies on `plan.rim.outer`, and sound-hard otherwise.
template <typename Accessor>
std::optional<BoundaryCondition> condition_on(const Accessor &cell, int face, const MeshPlan &plan,
                                              const std::map<GroupId, BoundaryCondition> &conditions)
{
  // As a share of the cell's size.
  constexpr double tolerance = 1e-4;
  if (plan.is_box)
  {
    const int axis = face / 2;
    const Box box = box_of(cell, plan);
    const double gap = face % 2 == 0 ? box.lower[axis] - plan.rim.outer.lower[axis]
                                     : plan.rim.outer.upper[axis] - box.upper[axis];
    return gap < tolerance * box.extent(axis) ? std::optional(plan.rim.sides[face]) : std::nullopt;
  }
  if (!cell.at_boundary(face))
    return std::nullopt;
  if (const auto named = conditions.find(GroupId(cell.face(face)->boundary_id())); named != conditions.end())
    return named->second;
  const Box face_box = vertex_box(*cell.face(face));
  const double margin = tolerance * vertex_box(cell).longest_extent();
  for (int axis = 0; axis < plan.dim; ++axis)
    if (face_box.upper[axis] < plan.rim.outer.lower[axis] + margin ||
        face_box.lower[axis] > plan.rim.outer.upper[axis] - margin)
      return BoundaryCondition();
  return BoundaryCondition{BoundaryCondition::Kind::hard};
}

/// Returns the tensor product of a rule on [0, 1], which has `points` and `weights`, as deal.II's quadrature.
template <int dim, typename Rule>
dealii::Quadrature<dim> tensor_quadrature(const Rule &rule)
{
  const std::vector<dealii::Point<1>> points(rule.points.begin(), rule.points.end());
  return dealii::Quadrature<dim>(dealii::Quadrature<1>(points, rule.weights));
}
} // namespace lsweeps
