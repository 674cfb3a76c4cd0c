#pragma once

#include <lsweeps/mesh/plan.h>
#include <lsweeps/system/cells.h>

namespace dealii
{
template <int dim, int spacedim>
class DoFHandler;
template <int dim, int spacedim>
class Mapping;
} // namespace dealii

namespace lsweeps
{
/// Which cells are recorded. Where nodes may hang, the domain comes with the cells that touch it.
enum class Extent
{
  with_layer,
  domain
};

/// Collective. The records of this rank's cells of a DoFHandler for FE_Q, with hanging nodes resolved.
/// `conditions` are by boundary id; a face with none is fixed if it lies on `plan.outer`, and sound-hard
/// otherwise.
template <int dim>
Cells record_cells(const dealii::DoFHandler<dim, dim> &dof_handler, const dealii::Mapping<dim, dim> &mapping,
                   const Element &element, const MeshPlan &plan,
                   const std::map<GroupId, BoundaryCondition> &conditions, Medium &medium,
                   const Communicator &comm, Extent extent = Extent::with_layer);

/// Collective. Builds the planned mesh, records its cells, and lets it go.
Cells build_cells(const MeshPlan &plan, const Element &element, Medium &medium, const Communicator &comm,
                  Extent extent = Extent::with_layer);

/// The medium for which a mesh was made, and the one that it holds now.
struct Media
{
  Medium *shaping;
  Medium *present;
};
Cells build_cells(const MeshPlan &plan, const Element &element, Media media, const Communicator &comm,
                  Extent extent);
} // namespace lsweeps
