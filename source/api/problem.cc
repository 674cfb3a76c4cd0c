#include "problem_implementation.h"
#include "survey_warnings.h"

#include <lsweeps/planning/checks.h>
#include <lsweeps/solver/receiver_data.h>
#include <lsweeps/system/further_components.h>

#include <utility>

namespace lsweeps
{
Problem::Implementation::Implementation(Plan first, MeshUse use)
    : plan(std::move(first)), use(use),
      present(plan.implementation->shaping ? plan.implementation->shaping : plan.implementation->simulation),
      checked(plan.implementation->accuracy, plan.implementation->companion, shared().comm, shared().log,
              use != MeshUse::one_medium)
{
  agreed(plan.frequency() * plan.unknowns() + double(use), "the plan", shared().comm);
  require(plan.implementation->accuracy.run().ranks == shared().comm.size(),
          "the plan is for another number of ranks.");
  if (use != MeshUse::one_medium)
    checked.solve_whole_fields();
  checked.solver.built();
}

void Problem::Implementation::follow_plan()
{
  const AccuracyPlan &now = checked.solver.plan();
  const Plan::Implementation &before = *plan.implementation;
  if (&now.run() == &before.accuracy.run())
    return;
  // A companion in another medium would outlive that.
  const bool is_shaping = &now.model() == &model();
  plan = {std::make_shared<Plan::Implementation>(
      Plan::Implementation{before.simulation, now, is_shaping ? checked.companion : std::nullopt,
                           is_shaping ? present : before.shaping, before.gas_obstacle})};
}

void Problem::Implementation::check(const Survey &survey)
{
  const int dim = settings().dimension;
  check_survey(agreed(survey, shared().comm), dim, settings().geometry);
  check_geometry(settings().geometry, survey);
  check_features(present->model.equation, survey);
  check_plane_waves(survey, present->model.medium, settings().geometry);
  const FrequencySolver &solver = checked.solver.built();
  for (const Source &source : survey.sources)
    solver.check(source);
  const std::vector<Location> receivers = solver.locate_receivers(survey);
  if (solver.mesh().solids != nullptr)
    warn_of_muted_sources(survey, solver.locator(), dim, shared().comm, shared().log);
  warn_of_soft_region(survey, model().medium, settings().geometry, shared().comm, shared().log);
  warn_of_odd_survey(checked.norm_for(survey), receivers, solver.mesh(), shared().comm, shared().log);
}

void Problem::Implementation::solve(const Survey &survey, const IterationMonitor &monitor,
                                    const CheckedSolver::Take &take)
{

  checked.solve(survey, checksum_of(survey), monitor,
                [&](SolvedBatch &batch, int first, std::vector<Readings> readings)
                {
                  follow_plan();

                  take(batch, first, std::move(readings));
                });
  checked.may_refine = checked.may_refine && use != MeshUse::many_media;
}

Problem::Problem(const Settings &settings, double frequency, MPI_Comm comm, int expected_sources,
                 std::ostream *log)
{
  check_undamped(settings, settings.medium);
  const Simulation simulation = Simulation(settings, comm, log).at(frequency);
  Simulation::Implementation &shared = *simulation.implementation;
  agreed(frequency, "the frequency", shared.comm);
  agreed(expected_sources, "the expected sources", shared.comm);
  const Plan plan = first_plan(
      simulation.implementation,
      {settings, shared.model, frequency, {expected_sources, simulation.domain()}, Machine(shared.comm)},
      SoftGas::Obstacle::sources);
  simulation.check_memory(plan);
  shared.log.line("Frequency ", frequency, " Hz: ", plan.text());
  implementation = std::make_unique<Implementation>(plan, MeshUse::one_medium);
  implementation->checked.solver.factorise();
  implementation->follow_plan();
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
  return std::size_t(implementation->checked.solver.unknowns());
}

const Plan &Problem::plan() const
{
  return implementation->plan;
}

const std::optional<ErrorEstimate> &Problem::error_estimate() const
{
  return implementation->checked.worst;
}

const std::vector<std::optional<double>> &Problem::error_estimates() const
{
  return implementation->checked.estimates;
}

std::optional<std::string> Problem::shortfall() const
{
  const CheckedSolver &checked = implementation->checked;
  std::optional<std::string> words = checked.worst ? checked.shortfall(checked.worst->error) : std::nullopt;
  const bool is_unchecked =
      checked.has_unchecked_solves || !implementation->settings().discretization.estimate_error;
  return !words && is_unchecked ? checked.shortfall(std::nullopt) : words;
}

std::optional<std::string> Problem::shortfall(const Solution &solution) const
{
  return solution.convergence.converged ? implementation->checked.shortfall(solution.error_estimate)
                                        : std::nullopt;
}

bool Problem::has_refined_midway() const
{
  return implementation->checked.has_changed_midway;
}

void Problem::set_checking(bool checks)
{
  agreed(double(checks), "whether to check", implementation->shared().comm);
  implementation->checked.checks = checks && implementation->settings().discretization.estimate_error;
}

std::map<std::string, double> Problem::seconds() const
{
  return implementation->checked.times();
}

std::map<std::string, double> Problem::effort() const
{
  return implementation->checked.solver.effort();
}

std::vector<Solution> Problem::solve(const std::vector<Source> &sources, const std::vector<Point> &receivers)
{
  std::vector<Solution> solutions;
  Observer keeper;
  keeper.recorded = [&](int, const Solution &solution) { solutions.push_back(solution); };
  Survey survey{sources, receivers};
  // Values that are compared between media must all come the same way as those of the derivatives.
  survey.wants_values_only = implementation->use == MeshUse::one_medium;
  solve_survey(survey, keeper);
  return solutions;
}

bool Problem::gains_without_fields(Survey survey) const
{
  survey.wants_values_only = true;
  return is_faster_without_fields(implementation->checked.solver, survey, survey.sources);
}

bool Problem::suits(const Simulation &other) const
{
  const Simulation there = other.at(implementation->plan.frequency());
  const AccuracyPlan &plan = implementation->checked.solver.plan();
  const MediumAndMesh &next = there.implementation->model;
  return &next.equation == &plan.model().equation &&
         has_components_for(plan.run().mesh, plan.model().medium, next.medium) &&
         (next.medium.solids() == nullptr || next.medium.solids()->is_like(*plan.model().medium.solids()));
}

void Problem::set_medium(const Simulation &other)
{
  Implementation &own = *implementation;
  const Simulation there = other.at(own.plan.frequency());
  const Simulation::Implementation &first = own.shared();
  const Box &domain = first.model.medium.domain();
  require(there.domain().lower == domain.lower && there.domain().upper == domain.upper &&
              there.implementation->settings.domain.mesh_file == first.settings.domain.mesh_file,
          text("Domain: the mesh is of ", box_text(domain, first.settings.dimension),
               ", and a new medium on it must keep the same domain and Mesh file."));
  const DomainSettings &ground = there.implementation->settings.domain;
  require(ground.surface == first.settings.domain.surface &&
              ground.interfaces == first.settings.domain.interfaces,
          "Domain: the mesh follows the Surface and the Interfaces, so a new medium on it must keep them.");
  require(&there.implementation->model.equation == &first.model.equation,
          text("Medium: the problem is of the ", first.model.equation.name(),
               " equation, and a new medium must have that equation too."));
  require(suits(there),
          first.model.medium.solids() != nullptr
              ? "Medium/Shear speed: the mesh was made for other contacts between fluid and solid. Make a "
                "new Problem."
              : "Medium: the mesh lacks the second unknown at places where Epsilon now differs from "
                "Delta. Make a new Problem.");
  own.follow_plan();
  // The solver refers to the medium before until it has the new one.
  const auto before = std::exchange(own.present, there.implementation);
  own.checked.may_refine = own.use == MeshUse::adaptive;
  own.checked.set_medium(own.model());
  own.checked.solver.built();
}
} // namespace lsweeps
