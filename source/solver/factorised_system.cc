#include <lsweeps/base/blas.h>
#include <lsweeps/base/memory.h>
#include <lsweeps/solver/factorised_system.h>
#include <lsweeps/sweeps/assignment.h>

#include <numeric>

namespace lsweeps
{
FactorisedSystem::FactorisedSystem(Cells cells, const Element &element, const RunPlan &plan,
                                   const Communicator &comm)
    : plan(plan), settings(plan.choice.settings)
{
  prepare_blas();
  const auto make_system = [&](CellShare share)
  {
    std::unique_ptr<EquationSystem> made = plan.equation->system(std::move(share), element, plan.mesh, comm);
    own_system = made.get();
    return made;
  };
  if (settings.method == Method::direct)
  {
    std::vector<Index> all(cells.size());
    std::iota(all.begin(), all.end(), 0);
    undivided = make_system({std::move(cells), std::move(all)});
  }
  else
  {
    board.emplace(plan.choice.partition, LayerSite::of(plan.mesh), cells, comm);
    owners = owners_of_patches(*board, cells, plan.mesh.dim, settings, comm);
    distribution.emplace(std::move(cells), *board, owners, settings.krylov_vectors, comm, make_system);
  }
  system().rounds_operator =
      settings.method == Method::sweeps && settings.patch_solver == PatchSolverKind::diagonalisation;
  system().sum_operator();
  trim_heap();
}

void FactorisedSystem::factorise()
{
  if (settings.method == Method::direct)
    mumps.emplace(system(), settings);
  else if (settings.patch_solver == PatchSolverKind::diagonalisation)
  {
    auto [patches, tolerance] =
        system().diagonalise(*board, *distribution, plan.mesh,
                             {settings.factor_bits, plan.most_factorised, plan.choice.is_flexible});
    preconditioner.emplace(*board, *distribution, owners, settings.schedule, std::move(patches), tolerance);
  }
  else
    preconditioner.emplace(*board, *distribution, owners, settings.schedule,
                           factorise_patches(*board, *distribution, settings));
}

void FactorisedSystem::release()
{
  mumps.reset();
  preconditioner.reset();
}

void FactorisedSystem::precondition(Span<const double> source, Span<double> output, SourceBatch batch)
{
  LSWEEPS_ASSERT(mumps || preconditioner);
  if (mumps)
    mumps->apply(source, output, batch);
  else
    preconditioner->apply(source, output, batch);
}

std::map<std::string, double> FactorisedSystem::effort() const
{
  const Communicator &comm = system().comm;
  if (!preconditioner)
    return {{"factor_mb", mumps ? comm.sum(double(mumps->factor_bytes())) / megabyte : 0}};
  const SweepPreconditioner::Effort &done = preconditioner->effort;
  return {{"factor_mb", comm.sum(double(preconditioner->factor_bytes())) / megabyte},
          {"factorised_patches", comm.sum(preconditioner->factorised_patches())},
          {"applications", done.applications},
          {"application_seconds", done.application_seconds},
          {"local_solves", comm.sum(double(done.solves))},
          {"local_steps", comm.sum(double(done.steps))},
          {"local_solve_seconds", comm.sum(done.solve_seconds)}};
}
} // namespace lsweeps
