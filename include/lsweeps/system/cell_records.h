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

/// Collective. The records of this rank's cells of a DoFHandler for FE_Q, with hanging nodes resolved.
/// `conditions` are by boundary id; a face with none is fixed if it lies on `plan.outer`, and sound-hard
/// otherwise.
template <int dim>
Cells record_cells(const dealii::DoFHandler<dim, dim> &dof_handler, const dealii::Mapping<dim, dim> &mapping,
                   const Element &element, const MeshPlan &plan,
                   const std::map<GroupId, BoundaryCondition> &conditions, Medium &medium,
                   const Communicator &comm);

/// Collective. Builds the planned mesh, records its cells, and lets it go.
Cells build_cells(const MeshPlan &plan, const Element &element, Medium &medium, const Communicator &comm);

} // namespace lsweeps
