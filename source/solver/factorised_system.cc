#include <lsweeps/base/blas.h>
#include <lsweeps/base/memory.h>
#include <lsweeps/solver/factorised_system.h>
#include <lsweeps/sweeps/assignment.h>

#include <numeric>

namespace lsweeps
{
FactorisedSystem::FactorisedSystem(Cells cells, const RunPlan &plan, const Communicator &comm)
    : plan(plan), settings(plan.choice.settings)
{
  prepare_blas();
  if (settings.method == Method::direct)
  {
    std::vector<Index> all(cells.size());
    std::iota(all.begin(), all.end(), 0);
    undivided = std::make_unique<DiscreteSystem>(std::move(cells), std::move(all), std::vector<bool>(),
                                                 plan.mesh, comm);
  }
  else
  {
    board.emplace(plan.choice.partition, plan.mesh, cells, comm);
    std::vector<double> work = count_patch_cells(*board, cells, comm);
    for (double &patch : work)
      patch = patch_work(patch + 1, plan.mesh.dim, settings.patch_solver);
    owners =
        assign_ranks(settings.rank_assignment, settings.schedule, board->shape(), work, comm.size()).owners;
    distribution.emplace(std::move(cells), *board, owners, plan.mesh, settings.krylov_vectors, comm);
  }
  trim_heap();
}

void FactorisedSystem::factorise()
{
  if (settings.method == Method::direct)
    mumps.emplace(system(), settings);
  else
    preconditioner.emplace(*board, *distribution, owners, plan.mesh, settings, plan.choice.is_flexible,
                           plan.most_factorised);
}

void FactorisedSystem::release()
{
  mumps.reset();
  preconditioner.reset();
}

void FactorisedSystem::set_order(int order, bool has_rings)
{
  system().set_order(order, has_rings);
  if (board)
    board->set_order(order);
}

void FactorisedSystem::precondition(Span<const double> source, Span<double> output, SourceBatch batch)
{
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
