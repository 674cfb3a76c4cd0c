#include "implementation.h"

#include <lsweeps/api/problem.h>
#include <lsweeps/base/memory.h>
#include <lsweeps/planning/checks.h>
#include <lsweeps/solver/estimate/advice.h>
#include <lsweeps/solver/frequency_solver.h>

#include <set>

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

Solution measure(const Convergence &convergence, const WaveField &field, const Survey &survey, int source,
                 const std::vector<Location> &receivers, NearField &near_field)
{
  Solution result{convergence, field.values(receivers)};
  near_field.correct(survey.sources[source], survey.receivers, receivers, result.values);
  if (field.incident)
  {
    result.scattered = result.values;
    result.far_field = field.far_field(survey.far_field_directions);
    for (std::size_t i = 0; i < receivers.size(); ++i)
      result.values[i] += field.incident_at(survey.receivers[i]);
  }
  return result;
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

struct Problem::Implementation
{
  explicit Implementation(Plan first) : plan(std::move(first))
  {
    agreed(plan.frequency() * plan.unknowns(), "the plan", shared().comm);
    build();
  }

  Simulation::Implementation &shared() const { return *plan.implementation->simulation; }
  const Settings &settings() const { return solver->plan.settings; }

  void build()
  {
    // The phases of a mesh that is replaced still count.
    const PhaseTimes before = solver ? solver->times : PhaseTimes();
    solver.reset();
    trim_heap();
    solver.emplace(plan.implementation->accuracy.run(), shared().model.medium, shared().comm);
    for (const auto &[phase, seconds] : before)
      solver->times[phase] += seconds;
    const DiscreteSystem &system = solver->factors.system();
    shared().log.line("  ", rounded(system.unknowns), " unknowns in ",
                      rounded(shared().comm.sum(count(system.home))), " cells of degree ",
                      solver->plan.mesh.degree, "; about ", rounded(plan.memory() / megabyte), " MB");
  }

  /// Sets the estimate. Returns how the survey's first batch ended, if that is what was solved for it.
  std::vector<Convergence> check(const Survey &survey, const Observer &observer)
  {
    const std::vector<Source> samples = samples_of(survey.sources);
    const double notable = std::min(alarming_error, settings().discretization.accuracy.value_or(1));
    estimate.reset();
    std::vector<Convergence> outcome;
    for (const Source &sample : samples)
    {
      outcome = samples.size() == 1 ? solver->solve_some(survey.sources, observer.iteration)
                                    : solver->solve_some({&sample, 1});
      if (outcome[0].converged)
        if (const auto found =
                solver->estimate_error(sample, survey.receivers, notable, shared().model.medium);
            found && !(estimate && estimate->error >= found->error))
          estimate = found;
    }
    shared().log.line("  estimated error",
                      survey.receivers.empty() ? " in the field: " : " at the receivers: ",
                      estimate ? percent(estimate->error)
                               : "not known, for want of a converged field that is not zero there");
    return samples.size() == 1 ? outcome : std::vector<Convergence>();
  }

  /// The same, on finer meshes until the accuracy holds.
  std::vector<Convergence> check_and_refine(const Survey &survey, const Observer &observer)
  {
    constexpr int most_rounds = 6;
    const std::optional<double> accuracy = settings().discretization.accuracy;
    std::vector<Convergence> outcome = check(survey, observer);
    double before = infinity;
    for (int round = 0; accuracy && estimate && estimate->error > *accuracy; ++round)
    {
      const Refined finer = round < most_rounds && (round < 2 || estimate->error < .8 * before)
                                ? plan.implementation->accuracy.refined(*estimate)
                                : Refined{{}, "refining does not reach it"};
      obstacle = finer.obstacle;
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
      shared().log.warn("at ", plan.frequency(), " Hz the estimated error is ", percent(estimate->error),
                        ". ", advice(*estimate, settings()));
    return outcome;
  }

  Plan plan;
  std::optional<FrequencySolver> solver;
  std::optional<ErrorEstimate> estimate;
  /// What ended the refinement.
  std::string obstacle;
};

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
  implementation = std::make_unique<Implementation>(plan);
  implementation->solver->factorise();
  // The caller's stream need not outlive the constructor.
  shared.log = Log();
}

Problem::Problem(const Plan &plan) : implementation(std::make_unique<Implementation>(plan)) {}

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
  check_survey(agreed(survey, own.shared().comm), dim);
  for (const Source &source : survey.sources)
    own.solver->check(source);
  locate_or_refuse(own.solver->locator, survey.receivers, dim, "receiver");
  std::vector<Convergence> outcome;
  if (own.solver->plan.estimates_error && !survey.sources.empty() &&
      (!own.estimate || own.settings().discretization.accuracy))
    outcome = own.check_and_refine(survey, observer);

  FrequencySolver &solver = *own.solver;
  const std::vector<Location> receivers = locate_or_refuse(solver.locator, survey.receivers, dim, "receiver");
  LatticeSamplers samplers(solver.locator, own.shared().comm);
  const Lattice lattice = usual_lattice(own.shared().model, solver.plan.mesh);
  for (int done = 0; done < count(survey.sources); outcome.clear())
  {
    if (outcome.empty())
      outcome = solver.solve_some(Span<const Source>(survey.sources).part(done, survey.sources.size() - done),
                                  observer.iteration);
    const Stopwatch watch;
    for (int i = 0; i < count(outcome); ++i, ++done)
    {
      const WaveField wave = solver.field(i);
      const Field::Implementation field{wave, samplers, lattice};
      if (observer.solved)
        observer.solved(done, measure(outcome[i], wave, survey, done, receivers, solver.near_field),
                        Field(field));
    }
    solver.times["output"] += watch.seconds();
    if (observer.batch_done)
      observer.batch_done();
  }
}
} // namespace lsweeps
