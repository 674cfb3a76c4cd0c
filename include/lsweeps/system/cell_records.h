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

/// Collective. Returns the records (see Cells) of this rank's cells of a DoFHandler for FE_Q, with hanging
/// nodes resolved. `conditions` maps boundary ids to conditions. A boundary face without one has u = 0 if it
/// lies on `plan.rim.outer`, and is sound-hard otherwise.
template <int dim>
Cells record_cells(const dealii::DoFHandler<dim, dim> &dof_handler, const dealii::Mapping<dim, dim> &mapping,
                   const Element &element, const MeshPlan &plan,
                   const std::map<GroupId, BoundaryCondition> &conditions, Medium &medium,
                   const MakeProjector &make, const Communicator &comm);

/// Collective. Builds the planned mesh as a p4est triangulation, returns the records of this rank's cells,
/// and frees the triangulation. The DoFs' ids are those of deal.II's DoFHandler on it.
Cells triangulate_cells(const MeshPlan &plan, const Element &element, Medium &medium,
                        const MakeProjector &make, const Communicator &comm);

/// Collective. Returns the records of the planned mesh, without a triangulation if the mesh is a lattice.
Cells build_cells(const MeshPlan &plan, const Element &element, Medium &medium, const MakeProjector &make,
                  const Communicator &comm);
} // namespace lsweeps
