#include <lsweeps/base/memory.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/equations/acoustic/projection.h>
#include <lsweeps/equations/acoustic/reference_matrix.h>
#include <lsweeps/equations/acoustic/survey/moving_surfaces.h>
#include <lsweeps/equations/acoustic/survey/point_source.h>
#include <lsweeps/krylov/batch_algebra.h>
#include <lsweeps/solver/frequency_solver.h>
#include <lsweeps/survey/load.h>
#include <lsweeps/system/cell_records.h>

#include <numeric>

namespace lsweeps
{
namespace
{
Element element_of(const RunPlan &plan)
{
  return {plan.mesh.dim, plan.mesh.degree, plan.settings.discretization.quadrature};
}

Cells cells_for(const RunPlan &plan, Medium &medium, const Communicator &comm)
{
  const Element element = element_of(plan);
  const auto record =
      plan.choice.settings.operator_kind == OperatorKind::assembled ? triangulate_cells : build_cells;
  return record(plan.mesh, element, medium, acoustic_projector(element, plan.mesh.damped_omega()), comm);
}
} // namespace

FrequencySolver::FrequencySolver(const RunPlan &plan, Medium &medium, const Communicator &comm)
    : FrequencySolver(plan, medium, comm, Stopwatch(), ThreadScope(plan.threads))
{
}

FrequencySolver::FrequencySolver(const RunPlan &plan, Medium &medium, const Communicator &comm,
                                 const Stopwatch &since_start, const ThreadScope & /*threads*/)
    : plan(plan), factors(cells_for(plan, medium, comm), element_of(plan), this->plan, comm),
      locator(factors.system()), near_field(factors.system(), locator, this->plan.mesh, medium),
      present(&medium), scattering(std::in_place, factors.system())
{
  times["setup"] = since_start.seconds();
}

void FrequencySolver::factorise()
{
  if (krylov)
    return;
  const ThreadScope threads(plan.threads);
  Stopwatch watch;
  if (plan.choice.settings.operator_kind == OperatorKind::assembled)
    assemble_reference_matrix(factors.system(), plan.mesh, *present, assembled.receive());
  factors.factorise();
  if (!keeps_dofs && !plan.mesh.order)
  {
    release(factors.system().cells.dofs);
    trim_heap();
  }
  start_krylov();
  times["factorisation"] += watch.lap();
}

void FrequencySolver::start_krylov()
{
  krylov.emplace(
      factors.system(),
      [this](Span<const double> source, Span<double> output, SourceBatch batch)
      { factors.precondition(source, output, batch); },
      factors.sweeps(), plan.choice.settings, assembled);
}

void FrequencySolver::set_tolerance(const RunPlan &other)
{
  plan.choice.settings.tolerance = other.choice.settings.tolerance;
  plan.purpose = other.purpose;
  if (krylov)
    start_krylov();
}

void FrequencySolver::set_medium(Medium &medium)
{
  const ThreadScope threads(plan.threads);
  const Stopwatch watch;
  krylov.reset();
  factors.release();
  present = &medium;
  factors.system().set_medium(medium);
  scattering.emplace(factors.system());
  times["setup"] += watch.seconds();
}

void FrequencySolver::set_order(int order, Span<const Source> summed)
{
  if (!plan.mesh.order)
    return;
  const ThreadScope threads(plan.threads);
  const Stopwatch watch;
  if (plan.mesh.order != order)
  {
    krylov.reset();
    factors.release();
  }
  plan.mesh.order = order;
  plan.mesh.has_rings = std::any_of(summed.begin(), summed.end(), has_points_off_axis);
  factors.set_order(order, plan.mesh.has_rings);
  times["setup"] += watch.seconds();
}

void FrequencySolver::check(const Source &source) const
{
  locate_or_refuse(locator, source.points, plan.mesh.dim, "source");
  std::vector<Point> on_sheets;
  for (const Transducer &transducer : source.transducers)
    for (const Sheet::Patch &patch : sheet_in(factors.system(), transducer).patches())
      on_sheets.push_back(patch.position);
  if (!on_sheets.empty())
    locate_or_refuse(locator, on_sheets, plan.mesh.dim, "transducer's point");
  if (source.moves_boundaries && plan.settings.domain.velocities.empty())
    throw InputError("Survey/Boundary velocities: a source moves the boundaries, but none has a velocity.");
  if (source.plane_wave)
    scattering->wave(*source.plane_wave);
}

std::vector<Convergence> FrequencySolver::solve_loads(const std::function<void(Span<double>)> &fill,
                                                      Fields &result, const KrylovSolver::Monitor &monitor)
{
  factorise();
  const ThreadScope threads(plan.threads);
  const Stopwatch watch;
  const AcousticSystem &system = factors.system();
  system.comm.together(
      [&]
      {
        b.resize(result.batch.size(system.numbering.owned()));
        result.owned.resize(b.size());
      });
  fill(b);
  const KrylovSolver::Monitor watched = [&](int iteration, double residual)
  {
    if (monitor)
      monitor(iteration, residual);
    system.comm.allow_interruption();
  };
  std::vector<Convergence> outcome = plan.purpose == Purpose::check
                                         ? krylov->solve_without_ksp(b, result.owned, result.batch, watched)
                                         : krylov->solve(b, result.owned, result.batch, watched);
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
    waves.push_back(wave_of(sources[i]));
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

void FrequencySolver::solve_roughly(Span<const double> load, Span<double> solution, double share)
{
  LSWEEPS_ASSERT(is_factorised());
  const ThreadScope threads(plan.threads);
  const double size = BatchAlgebra({}, factors.system().comm).norms(load)[0];
  krylov->solve_roughly(load, solution, share * size, 2 * most_iterations + 5);
}

std::vector<Complex> FrequencySolver::products_with(const Source &source, const Fields &all,
                                                    int columns) const
{
  const AcousticSystem &system = factors.system();
  std::vector<Complex> products(columns);
  load_whole_source(system, locator, *scattering, source,
                    [&](const Cell &cell, const std::vector<Complex> &load)
                    {
                      for (int column = 0; column < columns; ++column)
                        products[column] +=
                            std::inner_product(load.begin(), load.end(),
                                               field(all, column).coefficients(cell).begin(), Complex());
                    });
  system.comm.sum_each(products);
  return products;
}
} // namespace lsweeps
