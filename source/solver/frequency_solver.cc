#include <lsweeps/base/memory.h>
#include <lsweeps/solver/frequency_solver.h>
#include <lsweeps/survey/load.h>
#include <lsweeps/system/cell_records.h>

namespace lsweeps
{
FrequencySolver::FrequencySolver(const RunPlan &plan, Medium &medium, const Communicator &comm)
    : FrequencySolver(plan, medium, comm, Stopwatch())
{
}

FrequencySolver::FrequencySolver(const RunPlan &plan, Medium &medium, const Communicator &comm,
                                 const Stopwatch &since_start)
    : plan(plan), factors(build_cells(plan.mesh, plan.quadrature, medium, comm), plan, comm),
      locator(factors.system()), scattering(factors.system())
{
  times["setup"] = since_start.seconds();
}

void FrequencySolver::factorise()
{
  if (krylov)
    return;
  Stopwatch watch;
  factors.factorise();
  release(factors.system().cells.dofs);
  trim_heap();
  const bool on_seams = plan.choice.settings.krylov_vectors == KrylovVectors::seams;
  krylov.emplace(
      factors.system(),
      [this](Span<const double> source, Span<double> output, SourceBatch batch)
      { factors.precondition(source, output, batch); },
      on_seams ? factors.sweeps() : nullptr, plan.choice.settings);
  times["factorisation"] = watch.lap();
}

void FrequencySolver::check(const Source &source) const
{
  locate_or_refuse(locator, source.points, plan.mesh.dim, "source");
  if (source.plane_wave)
    scattering.wave(*source.plane_wave);
}

int FrequencySolver::solve_some(Span<const Source> sources, const Receiver &receive,
                                const KrylovSolver::Monitor &monitor)
{
  factorise();
  Stopwatch watch;
  const DiscreteSystem &system = factors.system();
  const SourceBatch batch = plan.batch_for(count(sources));
  const int solves = std::min(count(sources), batch.columns());
  system.comm.together(
      [&]
      {
        b.resize(batch.size(system.numbering.owned()));
        x.resize(b.size());
      });
  assemble_loads(system, locator, scattering, sources.part(0, solves), batch, b);
  const std::vector<Convergence> outcome = krylov->solve(b, x, batch, monitor);

  std::vector<double> ghosts(batch.size(system.numbering.ghosts()));
  for (int block = 0; block < batch.blocks; ++block)
    system.numbering.fetch<double>(batch.block(Span<double>(x), block),
                                   batch.block(Span<double>(ghosts), block), batch.lanes);
  times["solve"] += watch.lap();
  for (int i = 0; i < solves; ++i)
  {
    const std::optional<Point> &direction = sources[i].plane_wave;
    receive(i, outcome[i],
            WaveField(system, scattering, {x, batch, i}, {ghosts, batch, i},
                      direction ? std::optional(scattering.wave(*direction)) : std::nullopt));
  }
  times["output"] += watch.lap();
  return solves;
}
} // namespace lsweeps
