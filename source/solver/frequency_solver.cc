#include <lsweeps/base/memory.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/solver/estimate/error_estimator.h>
#include <lsweeps/solver/frequency_solver.h>
#include <lsweeps/survey/load.h>
#include <lsweeps/system/cell_records.h>

namespace lsweeps
{
FrequencySolver::FrequencySolver(const RunPlan &plan, Medium &medium, const Communicator &comm)
    : FrequencySolver(plan, medium, comm, Stopwatch(), ThreadScope(plan.threads))
{
}

FrequencySolver::FrequencySolver(const RunPlan &plan, Medium &medium, const Communicator &comm,
                                 const Stopwatch &since_start, const ThreadScope & /*threads*/)
    : plan(plan),
      factors(build_cells(plan.mesh,
                          Element(plan.mesh.dim, plan.mesh.degree, plan.settings.discretization.quadrature),
                          medium, comm),
              this->plan, comm),
      locator(factors.system()), near_field(factors.system(), locator, this->plan.mesh, medium),
      scattering(factors.system())
{
  times["setup"] = since_start.seconds();
}

void FrequencySolver::factorise()
{
  if (krylov)
    return;
  const ThreadScope threads(plan.threads);
  Stopwatch watch;
  factors.factorise();
  release(factors.system().cells.dofs);
  trim_heap();
  krylov.emplace(
      factors.system(),
      [this](Span<const double> source, Span<double> output, SourceBatch batch)
      { factors.precondition(source, output, batch); },
      factors.sweeps(), plan.choice.settings);
  times["factorisation"] += watch.lap();
}

void FrequencySolver::check(const Source &source) const
{
  locate_or_refuse(locator, source.points, plan.mesh.dim, "source");
  if (source.plane_wave)
    scattering.wave(*source.plane_wave);
}

std::vector<Convergence> FrequencySolver::solve_some(Span<const Source> sources,
                                                     const KrylovSolver::Monitor &monitor)
{
  factorise();
  const ThreadScope threads(plan.threads);
  Stopwatch watch;
  const DiscreteSystem &system = factors.system();
  batch = plan.batch_for(count(sources));
  const int solves = std::min(count(sources), batch.columns());
  system.comm.together(
      [&]
      {
        b.resize(batch.size(system.numbering.owned()));
        x.resize(b.size());
      });
  assemble_loads(system, locator, scattering, sources.part(0, solves), batch, b);
  std::vector<Convergence> outcome = krylov->solve(b, x, batch, monitor);

  ghosts.resize(batch.size(system.numbering.ghosts()));
  for (int block = 0; block < batch.blocks; ++block)
    system.numbering.fetch<double>(batch.block(Span<double>(x), block),
                                   batch.block(Span<double>(ghosts), block), batch.lanes);
  outcome.resize(solves);
  waves.clear();
  for (int i = 0; i < solves; ++i)
  {
    waves.push_back(sources[i].plane_wave ? std::optional(scattering.wave(*sources[i].plane_wave))
                                          : std::nullopt);
    most_iterations = std::max(most_iterations, outcome[i].iterations);
  }
  times["solve"] += watch.lap();
  return outcome;
}

WaveField FrequencySolver::field(int column) const
{
  return {factors.system(), scattering, {x, batch, column}, {ghosts, batch, column}, waves[column]};
}

std::optional<ErrorEstimate> FrequencySolver::estimate_error(const Source &source,
                                                             const std::vector<Point> &receivers,
                                                             double notable, Medium &medium)
{
  const ThreadScope threads(plan.threads);
  const Stopwatch watch;
  const ErrorEstimator estimator(
      factors.system(), locator, near_field, scattering, plan, medium,
      [this](const std::vector<double> &load, std::vector<double> &response, double residual)
      { krylov->solve_roughly(load, response, residual, 2 * most_iterations + 5); });
  std::optional<ErrorEstimate> estimate = estimator(source, field(0), receivers, notable);
  times["estimate"] += watch.seconds();
  return estimate;
}
} // namespace lsweeps
