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
      locator(factors.system()),
      near_field(factors.system(), locator, this->plan.mesh, medium), media{&medium, &medium},
      scattering(std::in_place, factors.system())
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
  if (!keeps_dofs)
  {
    release(factors.system().cells.dofs);
    trim_heap();
  }
  krylov.emplace(
      factors.system(),
      [this](Span<const double> source, Span<double> output, SourceBatch batch)
      { factors.precondition(source, output, batch); },
      factors.sweeps(), plan.choice.settings);
  times["factorisation"] += watch.lap();
}

void FrequencySolver::set_medium(Medium &medium)
{
  const ThreadScope threads(plan.threads);
  const Stopwatch watch;
  krylov.reset();
  factors.release();
  media.present = &medium;
  factors.system().set_medium(medium);
  scattering.emplace(factors.system());
  times["setup"] += watch.seconds();
}

void FrequencySolver::check(const Source &source) const
{
  locate_or_refuse(locator, source.points, plan.mesh.dim, "source");
  if (source.plane_wave)
    scattering->wave(*source.plane_wave);
}

std::vector<Convergence> FrequencySolver::solve_loads(const std::function<void(Span<double>)> &fill,
                                                      Fields &result, const KrylovSolver::Monitor &monitor)
{
  factorise();
  const ThreadScope threads(plan.threads);
  const Stopwatch watch;
  const DiscreteSystem &system = factors.system();
  system.comm.together(
      [&]
      {
        b.resize(result.batch.size(system.numbering.owned()));
        result.owned.resize(b.size());
      });
  fill(b);
  std::vector<Convergence> outcome = krylov->solve(b, result.owned, result.batch,
                                                   [&](int iteration, double residual)
                                                   {
                                                     if (monitor)
                                                       monitor(iteration, residual);
                                                     system.comm.allow_interruption();
                                                   });
  result.ghosts = system.ghosts_of(result.owned, result.batch);
  times["solve"] += watch.seconds();
  return outcome;
}

std::vector<Convergence> FrequencySolver::solve_some(Span<const Source> sources,
                                                     const KrylovSolver::Monitor &monitor)
{
  solved.batch = plan.batch_for(count(sources));
  const int solves = std::min(count(sources), solved.batch.columns());
  std::vector<Convergence> outcome = solve_loads(
      [&](Span<double> loads) {
        assemble_loads(factors.system(), locator, *scattering, sources.part(0, solves), solved.batch, loads);
      },
      solved, monitor);
  outcome.resize(solves);
  waves.clear();
  for (int i = 0; i < solves; ++i)
  {
    waves.push_back(sources[i].plane_wave ? std::optional(scattering->wave(*sources[i].plane_wave))
                                          : std::nullopt);
    most_iterations = std::max(most_iterations, outcome[i].iterations);
  }
  return outcome;
}

WaveField FrequencySolver::field(const Fields &all, int column, const std::optional<PlaneWave> &wave) const
{
  return {
      factors.system(), *scattering, {all.owned, all.batch, column}, {all.ghosts, all.batch, column}, wave};
}

WaveField FrequencySolver::field(int column) const
{
  return field(solved, column, waves[column]);
}

std::optional<ErrorEstimate>
FrequencySolver::estimate_error(const Source &source, const std::vector<Point> &receivers, double notable)
{
  const ThreadScope threads(plan.threads);
  const Stopwatch watch;
  const ErrorEstimator estimator(
      factors.system(), locator, near_field, *scattering, plan, media,
      [this](const std::vector<double> &load, std::vector<double> &response, double residual)
      { krylov->solve_roughly(load, response, residual, 2 * most_iterations + 5); });
  std::optional<ErrorEstimate> estimate = estimator(source, field(0), receivers, notable);
  times["estimate"] += watch.seconds();
  return estimate;
}
} // namespace lsweeps
