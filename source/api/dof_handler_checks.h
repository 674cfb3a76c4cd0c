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

/// Gives access to the sizes of a DoFHandler's internal tables. A DoFHandler does not notice that its mesh
/// has been refined, and would read beyond those tables. Only its serialization exposes them, so this class
/// poses as an archive.
template <int dim>
class DofTables
{
public:
  explicit DofTables(const dealii::DoFHandler<dim> &dof_handler)
      : past_the_end(dof_handler.has_hp_capabilities() ? 0 : 1)
  {
    dof_handler.save(*this, 0);
  }

  template <typename Member>
  DofTables &operator&(const Member &member)
  {
    // The last member of this type holds the offset of each object's DoFs, by level and dimension.
    if constexpr (std::is_same_v<Member, Starts>)
      starts = &member;
    return *this;
  }

  /// Returns whether the tables have an entry for every cell of the triangulation.
  bool fit(const dealii::Triangulation<dim> &triangulation) const
  {
    for (unsigned int level = 0; starts != nullptr && level < triangulation.n_levels(); ++level)
      if (level >= starts->size() ||
          (*starts)[level][dim].size() < triangulation.n_raw_cells(level) + past_the_end)
        return false;
    return true;
  }

private:
  using Starts = std::vector<std::array<std::vector<typename dealii::DoFHandler<dim>::offset_type>, dim + 1>>;
  const Starts *starts = nullptr;
  /// The number of entries after that of the last cell.
  unsigned int past_the_end;
};

/// Checks that the element is a scalar FE_Q, that each rank's DoFs are consecutive, and that the mesh has not
/// changed since they were distributed. The call is collective.
template <int dim>
void check_dofs(const dealii::DoFHandler<dim> &dof_handler, const Communicator &comm)
{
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
        require(DofTables<dim>(dof_handler).fit(dof_handler.get_triangulation()), stale);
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
