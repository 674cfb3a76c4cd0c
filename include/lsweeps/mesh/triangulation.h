#pragma once

#include <lsweeps/base/tensor.h>
#include <lsweeps/mesh/plan.h>

#include <deal.II/distributed/tria.h>

namespace lsweeps
{
/// Collective. Builds and refines the planned mesh, loading each rank's part of the medium where the cells
/// follow it. A boundary id is a place in the coarse mesh's conditions. A box mesh's coordinates
/// count base cells, and it may reach beyond `plan.outer`.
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

/// The bounding box of a cell's or a face's vertices.
template <typename Accessor>
Box vertex_box(const Accessor &object)
{
  Box box;
  for (unsigned int v = 0; v < 1U << Accessor::structure_dimension; ++v)
    box.extend(to_point(object.vertex(v)));
  return box;
}

/// A cell's bounding box in the domain.
template <typename Accessor>
Box box_of(const Accessor &cell, const MeshPlan &plan)
{
  return plan.is_box ? plan.box_at(vertex_box(cell)) : vertex_box(cell);
}

/// Makes the medium available on this rank's cells, and `reach` times their size round them.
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
