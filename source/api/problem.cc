#include "problem_implementation.h"

#include <lsweeps/base/memory.h>
#include <lsweeps/planning/checks.h>
#include <lsweeps/solver/estimate/advice.h>

#include <set>
#include <utility>

namespace lsweeps
{
namespace
{
/// The wave speed's grid or, for a formula, points as close as the DoFs are in the slowest medium.
Lattice usual_lattice(const MediumAndMesh &model, const MeshPlan &mesh)
{
  if (!model.medium.wave_speed().extent().empty())
    return *model.medium.wave_speed().grid();
  Lattice lattice;
  lattice.origin = mesh.domain.lower;
  const int levels = mesh.is_box ? mesh.wavelength_levels : 0;
  for (int axis = 0; axis < mesh.dim; ++axis)
  {
    lattice.shape[axis] =
        (std::max(mesh.inner_cells(axis),
                  int(mesh.domain.extent(axis) / mesh.cell_size_for(mesh.speed_range[0]) / (1 << levels)))
         << levels) *
            mesh.degree +
        1;
    lattice.spacing[axis] = mesh.domain.extent(axis) / (lattice.shape[axis] - 1);
  }
  return lattice;
}

Solution measure(const Convergence &convergence, const WaveField &field, const Survey &survey,
                 const Source &source, const std::vector<Location> &all_locations, NearField &near_field)
{
  const std::vector<Point> receivers = source.recorded(survey.receivers);
  const std::vector<Location> locations = source.recorded(all_locations);
  Solution result{convergence, field.values(locations)};
  near_field.correct(source, receivers, locations, result.values);
  if (field.incident)
  {
    result.scattered = result.values;
    result.far_field = field.far_field(survey.far_field_directions);
    for (std::size_t i = 0; i < receivers.size(); ++i)
      result.values[i] += field.incident_at(receivers[i]);
  }
  return result;
}

/// The greatest ratio of the speed in one medium to that in another, in brief.
double greatest_ratio(const Medium &one, const Medium &other)
{
  const std::array<const GridWindow *, 2> speeds{&one.wave_speed().overview().minima,
                                                 &other.wave_speed().overview().minima};
  double greatest = 0;
  for (const GridWindow *window : speeds)
    for (std::size_t i = 0; i < product(window->lattice().shape); ++i)
    {
      const Point point = window->lattice().point(unflatten(i, window->lattice().shape));
      greatest = std::max(greatest, speeds[0]->value(point) / speeds[1]->value(point));
    }
  return greatest;
}

/// The first source of each kind.
std::vector<Source> samples_of(const std::vector<Source> &sources)
{
  std::set<std::array<bool, 3>> kinds;
  std::vector<Source> samples;
  for (const Source &source : sources)
    if (kinds
            .insert({source.points.empty(), source.density || !source.expression.empty(),
                     source.plane_wave.has_value()})
            .second)
      samples.push_back(source);
  return samples;
}
} // namespace

Problem::Implementation::Implementation(Plan first, MeshUse use)
    : plan(std::move(first)), use(use), present(plan.implementation->simulation)
{
  agreed(plan.frequency() * plan.unknowns() + double(use), "the plan", shared().comm);
  build();
}

void Problem::Implementation::build()
{
  is_whole = false;
  // The phases of a mesh that is replaced still count.
  const PhaseTimes before = solver ? solver->times : PhaseTimes();
  solver.reset();
  trim_heap();
  solver.emplace(plan.implementation->accuracy.run(), shared().model.medium, shared().comm);
  solver->keeps_dofs = use == MeshUse::many_media;
  if (present.get() != &shared())
    solver->set_medium(present->model.medium);
  is_whole = true;
  for (const auto &[phase, seconds] : before)
    solver->times[phase] += seconds;
  const DiscreteSystem &system = solver->factors.system();
  shared().log.line("  ", rounded(system.unknowns), " unknowns in ",
                    rounded(shared().comm.sum(count(system.home))), " cells of degree ",
                    solver->plan.mesh.degree, "; about ", rounded(plan.memory() / megabyte), " MB");
}

/// Sets the estimate. Returns how the survey's first batch ended, if that is what was solved for it.
std::vector<Convergence> Problem::Implementation::check(const Survey &survey, const Observer &observer)
{
  const std::vector<Source> samples = samples_of(survey.sources);
  const double notable = std::min(alarming_error, settings().discretization.accuracy.value_or(1));
  estimate.reset();
  checked.reset();
  std::vector<Convergence> outcome;
  for (const Source &sample : samples)
  {
    outcome = samples.size() == 1 ? solver->solve_some(survey.sources, observer.iteration)
                                  : solver->solve_some({&sample, 1});
    if (outcome[0].converged)
      if (const auto found = solver->estimate_error(sample, sample.recorded(survey.receivers), notable);
          found && !(estimate && estimate->error >= found->error))
        estimate = found;
  }
  shared().log.line("  estimated error", survey.receivers.empty() ? " in the field: " : " at the receivers: ",
                    estimate ? percent(estimate->error)
                             : "not known, for want of a converged field that is not zero there");
  checked = present;
  return samples.size() == 1 ? outcome : std::vector<Convergence>();
}

/// The same, on finer meshes until the accuracy holds.
std::vector<Convergence> Problem::Implementation::check_and_refine(const Survey &survey,
                                                                   const Observer &observer)
{
  constexpr int most_rounds = 6;
  const std::optional<double> accuracy = settings().discretization.accuracy;
  std::vector<Convergence> outcome = check(survey, observer);
  double before = infinity;
  for (int round = 0; may_refine && accuracy && estimate && estimate->error > *accuracy; ++round)
  {
    const Refined finer = round < most_rounds && (round < 2 || estimate->error < .8 * before)
                              ? plan.implementation->accuracy.refined(*estimate)
                              : Refined{{}, "refining does not reach it"};
    obstacle = finer.plan ? obstacle : finer.obstacle;
    before = estimate->error;
    if (!finer.plan)
      break;
    plan = {std::make_shared<Plan::Implementation>(
        Plan::Implementation{plan.implementation->simulation, *finer.plan})};
    shared().log.line("  refining: ", plan.text());
    build();
    outcome = check(survey, observer);
  }
  if (estimate && !(estimate->error <= alarming_error))
    shared().log.warn("at ", plan.frequency(), " Hz the estimated error is ", percent(estimate->error), ". ",
                      advice(*estimate, settings()));
  return outcome;
}

bool Problem::Implementation::estimate_is_due() const
{
  constexpr double most_slowing = 1 / .85;
  if (!estimate || !checked || (may_refine && settings().discretization.accuracy))
    return true;
  return checked != present && greatest_ratio(checked->model.medium, present->model.medium) > most_slowing;
}

std::vector<Convergence> Problem::Implementation::prepare(const Survey &survey, const Observer &observer)
{
  if (!is_whole)
    build();
  const int dim = settings().dimension;
  check_survey(agreed(survey, shared().comm), dim);
  for (const Source &source : survey.sources)
    solver->check(source);
  locate_or_refuse(solver->locator, survey.receivers, dim, "receiver");
  std::vector<Convergence> outcome;
  if (solver->plan.estimates_error && !survey.sources.empty() && estimate_is_due())
    outcome = check_and_refine(survey, observer);
  if (use == MeshUse::many_media)
    may_refine = false;
  return outcome;
}

Problem::Problem(const Settings &settings, double frequency, MPI_Comm comm, int expected_sources,
                 std::ostream *log)
{
  const Simulation simulation(settings, comm, log);
  Simulation::Implementation &shared = *simulation.implementation;
  agreed(frequency, "the frequency", shared.comm);
  agreed(expected_sources, "the expected sources", shared.comm);
  const Plan plan{std::make_shared<Plan::Implementation>(Plan::Implementation{
      simulation.implementation,
      {settings, shared.model, frequency, {expected_sources, simulation.domain()}, shared.comm}})};
  simulation.check_memory(plan);
  shared.log.line("Frequency ", frequency, " Hz: ", plan.text());
  implementation = std::make_unique<Implementation>(plan, MeshUse::one_medium);
  implementation->solver->factorise();
  // The caller's stream need not outlive the constructor.
  shared.log = Log();
}

Problem::Problem(const Plan &plan) : Problem(plan, MeshUse::one_medium) {}

Problem::Problem(const Plan &plan, MeshUse use) : implementation(std::make_unique<Implementation>(plan, use))
{
}

Problem::~Problem() = default;
Problem::Problem(Problem &&) noexcept = default;
Problem &Problem::operator=(Problem &&) noexcept = default;

std::size_t Problem::unknowns() const
{
  return std::size_t(implementation->solver->factors.system().unknowns);
}

const Plan &Problem::plan() const
{
  return implementation->plan;
}

const std::optional<ErrorEstimate> &Problem::error_estimate() const
{
  return implementation->estimate;
}

std::optional<std::string> Problem::shortfall() const
{
  const std::optional<double> accuracy = implementation->settings().discretization.accuracy;
  const std::optional<ErrorEstimate> &estimate = implementation->estimate;
  if (!accuracy ||
      (estimate ? estimate->error <= *accuracy : !plan().implementation->accuracy.is_held_back()))
    return std::nullopt;
  return text("at ", plan().frequency(), " Hz the Accuracy of ", percent(*accuracy), " was not reached: ",
              estimate ? text("the estimated error is ", percent(estimate->error), ", and ",
                              implementation->obstacle, ". ", advice(*estimate, implementation->settings()))
                       : "the mesh for it, or its check, does not fit in memory.");
}

std::map<std::string, double> Problem::seconds() const
{
  return implementation->solver->times;
}

std::map<std::string, double> Problem::effort() const
{
  return implementation->solver->factors.effort();
}

std::vector<Solution> Problem::solve(const std::vector<Source> &sources, const std::vector<Point> &receivers)
{
  std::vector<Solution> solutions;
  Observer keeper;
  keeper.solved = [&](int, Solution solution, const Field &) { solutions.push_back(std::move(solution)); };
  solve_survey({sources, receivers}, keeper);
  return solutions;
}

void Problem::solve_survey(const Survey &survey, const Observer &observer)
{
  Implementation &own = *implementation;
  const int dim = own.settings().dimension;
  std::vector<Convergence> outcome = own.prepare(survey, observer);
  FrequencySolver &solver = *own.solver;
  const std::vector<Location> receivers = locate_or_refuse(solver.locator, survey.receivers, dim, "receiver");
  LatticeSamplers samplers(solver.locator, own.shared().comm);
  const Lattice lattice = usual_lattice(own.present->model, solver.plan.mesh);
  for (int done = 0; done < count(survey.sources); outcome.clear())
  {
    if (outcome.empty())
      outcome = solver.solve_some(Span<const Source>(survey.sources).part(done, survey.sources.size() - done),
                                  observer.iteration);
    const Stopwatch watch;
    for (int i = 0; i < count(outcome); ++i, ++done)
    {
      const WaveField wave = solver.field(i);
      const Field::Implementation field{wave, samplers, lattice, own.plan.frequency()};
      if (observer.solved)
        observer.solved(done,
                        measure(outcome[i], wave, survey, survey.sources[done], receivers, solver.near_field),
                        Field(field));
    }
    solver.times["output"] += watch.seconds();
    if (observer.batch_done)
      observer.batch_done();
  }
}

void Problem::set_medium(const Simulation &other)
{
  Implementation &own = *implementation;
  const Simulation::Implementation &first = own.shared();
  const Box &domain = first.model.medium.domain();
  require(other.domain().lower == domain.lower && other.domain().upper == domain.upper &&
              other.implementation->settings.domain.mesh_file == first.settings.domain.mesh_file,
          text("Domain: the mesh is of ", box_text(domain, first.settings.dimension),
               ", and another medium needs the same domain and Mesh file."));
  // The solver refers to the medium before until it has the new one.
  const auto before = std::exchange(own.present, other.implementation);
  own.may_refine = false;
  if (!std::exchange(own.is_whole, false) || own.use != MeshUse::many_media)
    return own.build();
  own.solver->set_medium(own.present->model.medium);
  own.is_whole = true;
}

} // namespace lsweeps
