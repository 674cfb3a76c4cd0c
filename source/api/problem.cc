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
std::vector<int> samples_of(Span<const Source> sources, Geometry geometry)
{
  std::set<std::array<bool, 6>> kinds;
  std::vector<int> samples;
  for (int i = 0; i < count(sources); ++i)
    if (const Source &source = sources[i];
        kinds
            .insert({source.points.empty(), source.density || !source.expression.empty(),
                     source.plane_wave.has_value(), source.transducers.empty(), source.moves_boundaries,
                     geometry == Geometry::axisymmetric && needs_orders(source)})
            .second)
      samples.push_back(i);
  return samples;
}
} // namespace

Problem::Implementation::Implementation(Plan first, MeshUse use)
    : plan(std::move(first)), use(use), present(plan.implementation->simulation)
{
  agreed(plan.frequency() * plan.unknowns() + double(use), "the plan", shared().comm);
  require(plan.implementation->accuracy.run().ranks == shared().comm.size(),
          "the plan is for another number of ranks.");
  build();
}

void Problem::Implementation::build()
{
  is_whole = false;
  // The phases of a mesh that is replaced still count.
  const PhaseTimes before = solver ? solver->times : PhaseTimes();
  first_sums.reset();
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

double Problem::Implementation::notable_error() const
{
  return std::min(alarming_error, settings().discretization.accuracy.value_or(1));
}

bool Problem::Implementation::sums_orders(const Survey &survey) const
{
  return settings().geometry == Geometry::axisymmetric &&
         std::any_of(survey.sources.begin(), survey.sources.end(), needs_orders);
}

std::unique_ptr<AzimuthalSum> Problem::Implementation::sum_orders(const Survey &survey, int first,
                                                                  bool estimates)
{
  // Without an accuracy the sum should not spoil a fine mesh.
  constexpr double usual_accuracy = 2e-3;
  const Span<const Source> sources =
      Span<const Source>(survey.sources)
          .part(first, std::min(count(survey.sources) - first, AzimuthalSum::most_sources(solver->plan)));
  auto sum = std::make_unique<AzimuthalSum>(
      *solver, survey, sources, settings().discretization.accuracy.value_or(usual_accuracy),
      estimates ? samples_of(sources, Geometry::axisymmetric) : std::vector<int>(), notable_error(),
      watched({}, count(sources)));
  std::size_t orders = 0;
  double remainder = 0;
  for (const AzimuthalSum::Sum &own : sum->sums)
  {
    orders = std::max(orders, own.weights.size());
    remainder = std::max(remainder, own.remainder);
  }
  shared().log.line("  summed over ", orders, " azimuthal orders");
  if (remainder > 0)
    shared().log.warn(
        "at ", plan.frequency(),
        " Hz the sum over azimuthal orders ends before it has settled, with an estimated error of ",
        percent(remainder), ". A receiver lies too near a source that is off the axis.");
  return sum;
}

/// Sets the estimate. Returns how the survey's first batch ended, if that is what was solved for it.
std::vector<Convergence> Problem::Implementation::check(const Survey &survey, const Observer &observer)
{
  const std::vector<int> samples = samples_of(survey.sources, settings().geometry);
  estimate.reset();
  checked.reset();
  const auto take = [&](const ErrorEstimate &found)
  { estimate = estimate && estimate->error >= found.error ? estimate : found; };
  std::vector<Convergence> outcome;
  if (sums_orders(survey))
  {
    with_recourse([&] { first_sums = sum_orders(survey, 0, true); });
    for (const AzimuthalSum::Sum &sum : first_sums->sums)
      if (sum.estimate)
        take({std::max(sum.estimate->error, sum.remainder), sum.estimate->parts});
  }
  else
    for (const int number : samples)
    {
      const Source &sample = survey.sources[number];
      with_recourse(
          [&] {
            outcome =
                samples.size() == 1 ? solve_some(survey.sources, observer) : solve_some({&sample, 1}, {});
          });
      if (outcome[0].converged)
        if (const auto found =
                solver->estimate_error(0, sample, sample.recorded(survey.receivers), notable_error()))
          take(found->estimate);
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
    // Near the accuracy the steps are short, and so gain little.
    const Refined finer =
        round < most_rounds && (round < 2 || estimate->error < std::max(.8 * before, 1.5 * *accuracy))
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
  first_sums.reset();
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
      {settings, shared.model, frequency, {expected_sources, simulation.domain()}, Machine(shared.comm)}})};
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
