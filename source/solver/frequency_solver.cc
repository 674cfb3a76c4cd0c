#include <lsweeps/base/complex_vector.h>
#include <lsweeps/base/memory.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/krylov/batch_algebra.h>
#include <lsweeps/krylov/krylov_solver.h>
#include <lsweeps/solver/factorised_system.h>
#include <lsweeps/solver/frequency_solver.h>
#include <lsweeps/survey/field_points.h>
#include <lsweeps/survey/load.h>
#include <lsweeps/survey/sheet.h>
#include <lsweeps/system/cell_records.h>
#include <lsweeps/system/further_components.h>

#include <utility>

namespace lsweeps
{
FrequencySolver::FrequencySolver(const RunPlan &plan, Medium &medium, const Communicator &comm)
    : own_plan(std::make_unique<RunPlan>(plan)), planned(medium), present(&medium)
{
  const Stopwatch watch;
  const ThreadScope scope(plan.threads);
  const Element element(plan.mesh.dim, plan.mesh.degree, plan.settings.discretization.quadrature);
  const auto record =
      plan.choice.settings.operator_kind == OperatorKind::assembled ? triangulate_cells : build_cells;
  Cells cells = record(plan.mesh, element, medium,
                       plan.equation->projector(element, plan.mesh.waves.damped_omega()), comm);
  if (plan.mesh.components > 1)
    cells = cells.with_components(plan.mesh.components, element.size);
  plan.equation->choose_unknowns(cells, element, plan.mesh, comm);
  // A diagonalised patch has all components at all its nodes.
  if (plan.mesh.components > 1 && plan.choice.settings.patch_solver != PatchSolverKind::diagonalisation)
    drop_idle_components(cells, plan.mesh, medium);
  factorised = std::make_unique<FactorisedSystem>(std::move(cells), element, *own_plan, comm);
  own_sampler = system().sampler(own_locator.emplace(system()), mesh(), planned);
  times["setup"] = watch.seconds();
}

FrequencySolver::~FrequencySolver() = default;

const MeshPlan &FrequencySolver::mesh() const
{
  return plan().mesh;
}

int FrequencySolver::threads() const
{
  return plan().threads;
}

EquationSystem &FrequencySolver::system() const
{
  return factors().system();
}

void FrequencySolver::factorise()
{
  if (krylov)
    return;
  const ThreadScope scope(threads());
  Stopwatch watch;
  if (plan().choice.settings.operator_kind == OperatorKind::assembled)
    system().assemble_reference(mesh(), *present, assembled.receive());
  factors().factorise();
  if (!keeps_dofs && mesh().geometry != Geometry::two_and_a_half)
  {
    release(system().cells.dofs);
    trim_heap();
  }
  start_krylov();
  times["factorisation"] += watch.lap();
}

void FrequencySolver::start_krylov()
{
  krylov = std::make_unique<KrylovSolver>(
      system(),
      [this](Span<const double> source, Span<double> output, SourceBatch batch)
      { factors().precondition(source, output, batch); },
      factors().sweeps(), plan().choice.settings, assembled);
  krylov->further_receiver_tolerance = plan().further_receiver_tolerance;
  krylov->has_columns = mesh().is_staggered;
}

void FrequencySolver::set_tolerance(const RunPlan &other)
{
  plan().choice.settings.tolerance = other.choice.settings.tolerance;
  plan().choice.settings.receiver_tolerance = other.choice.settings.receiver_tolerance;
  plan().further_receiver_tolerance = other.further_receiver_tolerance;
  plan().purpose = other.purpose;
  if (krylov)
    start_krylov();
}

void FrequencySolver::set_medium(Medium &medium)
{
  const ThreadScope scope(threads());
  const Stopwatch watch;
  krylov.reset();
  factors().release();
  present = &medium;
  system().set_medium(medium, plan().equation->projector(system().element, system().damped_omega()));
  own_sampler = system().sampler(locator(), mesh(), planned);
  times["setup"] += watch.seconds();
}

void FrequencySolver::set_order(int order, Span<const Source> summed)
{
  if (!mesh().is_axisymmetric())
    return;
  const ThreadScope scope(threads());
  const Stopwatch watch;
  if (system().order() != order)
  {
    krylov.reset();
    factors().release();
  }
  system().set_order(order, std::any_of(summed.begin(), summed.end(), has_points_off_axis));
  times["setup"] += watch.seconds();
}

void FrequencySolver::set_transverse_wavenumber(Complex wavenumber)
{
  const ThreadScope scope(threads());
  const Stopwatch watch;
  if (std::exchange(transverse_wavenumber, wavenumber) != wavenumber)
  {
    krylov.reset();
    factors().release();
  }
  system().set_transverse_wavenumber(wavenumber);
  times["setup"] += watch.seconds();
}

void FrequencySolver::check(const Source &source) const
{
  locate(source.points, "source");
  std::vector<Point> on_sheets;
  for (const Transducer &transducer : source.transducers)
    for (const Sheet::Patch &patch : Sheet(transducer, mesh().dim, mesh().geometry).patches())
      on_sheets.push_back(patch.position);
  if (!on_sheets.empty())
    locate(on_sheets, "transducer's point");
  if (source.moves_boundaries && plan().settings.domain.velocities.empty())
    throw InputError("Survey/Boundary velocities: a source moves the boundaries, but none has a velocity.");
  if (source.plane_wave)
    sampler().plane_wave(*source.plane_wave);
}

std::vector<Convergence> FrequencySolver::solve_loads(const std::function<void(Span<double>)> &fill,
                                                      Fields &result, const IterationMonitor &monitor,
                                                      const ReceiverWatch::Rows &watched)
{
  factorise();
  const ThreadScope scope(threads());
  const Stopwatch watch;
  system().comm.together(
      [&]
      {
        b.resize(result.batch.size(system().numbering.owned()));
        result.owned.resize(b.size());
      });
  fill(b);
  system().project_loads(b, result.owned, result.batch);
  const IterationMonitor interruptible = [&](int iteration, double residual)
  {
    if (monitor)
      monitor(iteration, residual);
    system().comm.allow_interruption();
  };
  std::vector<Convergence> outcome =
      plan().purpose == Purpose::check
          ? krylov->solve_without_ksp(b, result.owned, result.batch, interruptible, watched)
          : krylov->solve(b, result.owned, result.batch, interruptible, watched);
  system().project_solutions(result.owned, b, result.batch);
  result.ghosts = system().ghosts_of(result.owned, result.batch);
  times["solve"] += watch.seconds();
  return outcome;
}

std::vector<Index> FrequencySolver::nearest_rows(const std::vector<Point> &points) const
{
  const Element &element = system().element;
  std::vector<Index> rows;
  for (const Location &location : locate(points, "receiver"))
    if (location.cell != no_index && !location.is_on_soft_face)
    {
      // Nodes on the cell's faces may be fixed, hang, or belong to another rank.
      MultiIndex node{};
      const std::vector<double> &nodes = element.nodes.points;
      const int margin = element.n > 2 ? 1 : 0;
      for (int axis = 0; axis < element.dim; ++axis)
        node[axis] = int(std::min_element(nodes.begin() + margin, nodes.end() - margin,
                                          [x = location.reference[axis]](double a, double b)
                                          { return std::abs(a - x) < std::abs(b - x); }) -
                         nodes.begin());
      const Cell cell = system().cells[location.cell];
      cell.for_each_weight(
          [&, nearest = Index(flatten(node, element.shape))](Index local, Index slot, double)
          {
            if (const Index row = system().numbering.rows()[cell.dofs[slot]];
                local % element.size == nearest && row != no_index && row < system().numbering.owned())
              rows.push_back(row);
          });
    }
  return rows;
}

std::vector<Convergence> FrequencySolver::solve_some(Span<const Source> sources,
                                                     const IterationMonitor &monitor,
                                                     const ReceiversOf &receivers_of)
{
  solved.batch = plan().batch_for(count(sources));
  const int solves = std::min(count(sources), solved.batch.columns());
  ReceiverWatch::Rows watched(
      receivers_of && (plan().choice.settings.receiver_tolerance || plan().further_receiver_tolerance)
          ? solves
          : 0);
  for (int i = 0; i < count(watched); ++i)
    if (const std::vector<Point> points = receivers_of(sources[i]); !points.empty())
      watched[i] = nearest_rows(points);
  std::vector<Convergence> outcome = solve_loads(
      [&](Span<double> loads)
      {
        sum_loads(system(), solved.batch, loads,
                  [&](int column, const AddLoad &add)
                  {
                    if (column < solves)
                      sampler().load_source(sources[column], add);
                  });
      },
      solved, monitor, watched);
  outcome.resize(solves);
  waves.clear();
  for (int i = 0; i < solves; ++i)
  {
    waves.push_back(wave_of(sources[i]));
    most_iterations = std::max(most_iterations, outcome[i].iterations);
  }
  return outcome;
}

WaveField FrequencySolver::field(int column) const
{
  return {sampler(), solved, column, waves[column]};
}

void FrequencySolver::solve_roughly(Span<const double> load, Span<double> solution, double share)
{
  LSWEEPS_ASSERT(is_factorised());
  const ThreadScope scope(threads());
  const double size = BatchAlgebra({}, system().comm).norms(load)[0];
  krylov->solve_roughly(load, solution, share * size, 2 * most_iterations + 5);
}

std::vector<Complex> FrequencySolver::products_with(const Source &source, const Fields &all,
                                                    int columns) const
{
  std::vector<Complex> products(columns);
  sampler().load_source(source,
                        [&](const Cell &cell, const std::vector<Complex> &load)
                        {
                          for (int column = 0; column < columns; ++column)
                            products[column] +=
                                product_of(load, WaveField(sampler(), all, column).coefficients(cell));
                        });
  system().comm.sum_each(products);
  return products;
}
} // namespace lsweeps
