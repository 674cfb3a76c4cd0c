#include <lsweeps/base/solver_settings.h>
#include <lsweeps/sweeps/assignment.h>
#include <lsweeps/user_form/stored_form.h>
#include <lsweeps/user_form/user_sweeps.h>

namespace lsweeps
{
namespace
{
/// The user's Krylov method works on whole vectors.
SolverSettings settings_for_stored_cells()
{
  SolverSettings settings;
  settings.patch_solver = PatchSolverKind::condensation;
  settings.factor_bits = FactorBits::b32;
  settings.krylov_vectors = KrylovVectors::full;
  return settings;
}
} // namespace

UserSweeps::UserSweeps(Cells cells, Checkerboard checkerboard, int dim, const Communicator &comm)
    : board(std::move(checkerboard)),
      owners(owners_of_patches(board, cells, dim, settings_for_stored_cells(), comm)),
      distribution(std::move(cells), board, owners, KrylovVectors::full, comm,
                   [&](CellShare share)
                   {
                     auto system = std::make_unique<DiscreteSystem>(std::move(share), Stretch(), comm);
                     system->set_form(std::make_unique<StoredForm>());
                     return system;
                   }),
      sweeps(board, distribution, owners, settings_for_stored_cells().schedule,
             factorise_patches(board, distribution, settings_for_stored_cells()))
{
}
} // namespace lsweeps
