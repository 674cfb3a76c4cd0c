#pragma once

#include <lsweeps/base/communicator.h>
#include <lsweeps/base/compatibility.h>
#include <lsweeps/planning/checks.h>

#include <deal.II/fe/fe.h>

/// These functions check that a caller's DoFHandler can be used. A check that fails throws an InputError on
/// all ranks.
namespace lsweeps
{
/// Returns the DoFHandler's communicator, and throws if it has no DoFs. An empty DoFHandler may have no
/// communicator through which to share the error, but it is empty on all ranks, so all of them throw.
template <int dim>
MPI_Comm checked_communicator(const dealii::DoFHandler<dim> &dof_handler)
{
  require(dof_handler.has_active_dofs(),
          "the DoFHandler is empty. Give it a mesh, and call distribute_dofs().");
  return compatibility::communicator_of(dof_handler);
}

/// Returns the number of DoFs that the DoFHandler's elements have on its triangulation as that is now. A
/// DoFHandler does not notice that its mesh has been refined, and would read beyond its tables. Collective.
template <int dim>
dealii::types::global_dof_index dofs_on_present_mesh(const dealii::DoFHandler<dim> &dof_handler)
{
  dealii::DoFHandler<dim> fresh(dof_handler.get_triangulation());
  // The indices of the elements do follow a refinement.
  if (dof_handler.has_hp_capabilities())
    for (auto own = fresh.begin_active(), given = dof_handler.begin_active(); own != fresh.end();
         ++own, ++given)
      if (own->is_locally_owned())
        own->set_active_fe_index(given->active_fe_index());
  fresh.distribute_dofs(dof_handler.get_fe_collection());
  return fresh.n_dofs();
}

/// Checks that each rank's DoFs are consecutive, and that the mesh has not
/// changed since they were distributed. The call is collective.
template <int dim>
void check_dofs(const dealii::DoFHandler<dim> &dof_handler, const Communicator &comm)
{
  const bool has_its_mesh = dofs_on_present_mesh(dof_handler) == dof_handler.n_dofs();
  comm.together(
      [&]
      {
        // A mesh that has changed since has cells without DoFs, or DoFs without cells.
        const char *stale =
            "the DoFHandler is stale. Call distribute_dofs() again after the mesh has changed.";
        const dealii::IndexSet &owned = dof_handler.locally_owned_dofs();
        require(owned.is_contiguous(),
                "the preconditioner needs DoFs that are consecutive on each rank. Do not "
                "renumber them by component.");
        require(has_its_mesh, stale);
        std::vector<bool> is_used(owned.n_elements(), false);
        std::vector<dealii::types::global_dof_index> ids;
        for (const auto &cell : dof_handler.active_cell_iterators())
          if (cell->is_locally_owned())
          {
            ids.resize(cell->get_fe().n_dofs_per_cell());
            cell->get_dof_indices(ids);
            for (const auto id : ids)
              if (require(id < dof_handler.n_dofs(), stale); owned.is_element(id))
                is_used[owned.index_within_set(id)] = true;
          }
        require(std::count(is_used.begin(), is_used.end(), false) == 0, stale);
      });
}
} // namespace lsweeps
