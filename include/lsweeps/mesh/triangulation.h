#pragma once

#include <lsweeps/base/tensor.h>
#include <lsweeps/mesh/plan.h>

#include <deal.II/distributed/tria.h>

namespace lsweeps
{
/// Builds and refines the planned mesh. Where the cell sizes depend on the medium, each rank loads its part
/// of it. A boundary id is an index into CoarseMesh::conditions. The coordinates of a box mesh count base
/// cells (see MeshPlan::number()), and it may reach beyond `plan.outer`. Collective.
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
  for (unsigned int v = 0; v < 1U << Accessor::structure_dimension; ++v)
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
  medium.load(part);
}
} // namespace lsweeps
