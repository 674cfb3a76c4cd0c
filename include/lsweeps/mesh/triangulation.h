#pragma once

#include <lsweeps/mesh/plan.h>

#include <deal.II/distributed/tria.h>

namespace lsweeps
{
/// Collective. Builds and refines the planned mesh, loading each rank's part of the medium where the cells
/// follow it. A boundary id is a place in the coarse mesh's conditions. A box mesh may reach beyond
/// `plan.outer`.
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

/// Makes the medium available on this rank's cells.
template <int dim>
void load_medium(const dealii::Triangulation<dim> &triangulation, Medium &medium)
{
  Box part;
  for (const auto &cell : triangulation.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      // A round face bulges beyond its vertices.
      Box box = vertex_box(*cell);
      for (int axis = 0; axis < dim; ++axis)
      {
        const double bulge = box.longest_extent() / 4;
        box.lower[axis] -= bulge;
        box.upper[axis] += bulge;
      }
      part.extend(box.lower);
      part.extend(box.upper);
    }
  medium.load(part);
}
} // namespace lsweeps
