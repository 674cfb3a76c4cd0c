#include <lsweeps/planning/accuracy_plan.h>
#include <lsweeps/planning/checks.h>
#include <lsweeps/planning/solver_search.h>

#include <utility>

namespace lsweeps
{
namespace
{
/// In 3D an unknown with factors takes about this many times the time and the memory of one without.
constexpr double price_of_factors = 10;

Settings checked(Settings settings, const Medium &medium, double frequency)
{
  check_settings(settings);
  check_frequency(frequency, settings);
  settings.domain = with_impedances_at(settings.domain, frequency);
  const LossLaw law = medium.law_at({2 * pi * frequency, settings.damping});
  const Overview &loss = medium.properties().back()->overview();
  require(
      medium.is_lossless() || !law.disperses() ||
          law.factor(medium.wave_speed().overview().least, law.is_of_quality() ? loss.least : loss.greatest)
                  .real() > 0,
      text("Medium/Reference frequency: at ", frequency,
           " Hz so strong a loss would disperse the speed beyond any bound."));
  return settings;
}
} // namespace

AccuracyPlan::AccuracyPlan(Settings settings, const MediumAndMesh &model, double frequency,
                           SurveyOutline survey, const Machine &machine)
    : given(checked(std::move(settings), model.medium, frequency)), model(&model), hertz(frequency),
      survey(std::move(survey)), machine(machine),
      budget(given, model.medium, planned_frequency(frequency, given), this->survey)
{
  this->machine.fixed_memory += receiver_memory(double(this->survey.receiver_count), machine.ranks);
  const ErrorBudget first = budget;
  const double accuracy = given.discretization.accuracy.value_or(infinity);
  // Beyond this error no mesh is coarser.
  constexpr double coarsest = .5;
  for (double factor = 1; !try_budget(first.times(factor), factor * accuracy >= coarsest) && !chosen;
       factor *= 2)
    held_back = true;
}

bool AccuracyPlan::try_budget(const ErrorBudget &next, bool regardless)
{
  std::shared_ptr<RunPlan> plan;
  const double frequency = planned_frequency(hertz, given);
  // Only the mesh tells whether its patches can do without factors, so a second round may be needed.
  for (const bool has_factors : {false, true})
  {
    if (!has_factors && (model->mesh || !may_diagonalise(given.solver, model->medium, given.dimension)))
      continue;
    const Settings settings = resolve(given, *model, frequency, survey, next, has_factors);
    MeshAims aims =
        mesh_aims(settings, !chooses_points(given.discretization) && !given.discretization.cell_size, next);
    aims.most_unknowns = machine.most_unknowns();
    if (!has_factors)
      aims.price_of_lattice =
          given.solver.patch_solver == PatchSolverKind::automatic ? price_of_factors : infinity;
    MeshPlan mesh = model->mesh ? plan_mesh_file(settings, *model, frequency, survey, aims)
                                : plan_box(settings, model->medium, frequency, survey, aims);
    if (mesh.unknowns() > std::min(aims.most_unknowns, most_numbered(mesh, settings.solver.method)) &&
        !regardless)
      return false;
    if (!has_factors && (!mesh.is_lattice() ||
                         (mesh.has_free_side() && given.solver.patch_solver == PatchSolverKind::automatic)))
      continue;
    plan = std::make_shared<RunPlan>(std::move(mesh), settings, model->medium, survey.solves, machine);
    if (plan->choice.settings.patch_solver == PatchSolverKind::diagonalisation)
      break;
  }
  plan->estimate_tolerance = next.tolerance;
  const bool fits = given.discretization.estimate_error ? plan->estimates_error
                                                        : plan->memory <= .9 * plan->available_memory;
  if (fits || regardless)
  {
    chosen = std::move(plan);
    budget = next;
  }
  return fits;
}

bool AccuracyPlan::may_change_course() const
{
  const SolverSettings &solver = given.solver;
  return run().choice.settings.method == Method::sweeps && run().choice.is_flexible &&
         (is_undivided || (solver.patches.empty() && solver.cuts.empty())) &&
         solver.patch_solver == PatchSolverKind::automatic && !setting_that_needs_factors(solver) &&
         solver.krylov_method == KrylovMethod::gmres;
}

std::optional<Recourse> AccuracyPlan::recourse(int sources) const
{
  // MUMPS's work over that of condensation, on one rank.
  constexpr double price_of_mumps = 6;
  if (run().mesh.unknowns() > most_numbered(run().mesh, Method::direct))
    return std::nullopt;
  const auto whole = [&](Method method)
  {
    AccuracyPlan other = *this;
    Settings settings = run().settings;
    for (SolverSettings *solver : {&other.given.solver, &settings.solver})
    {
      solver->method = method;
      solver->patches.assign(given.dimension, 1);
    }
    settings.solver.patch_solver = PatchSolverKind::condensation;
    settings.solver.factor_bits = FactorBits::b32;
    const auto plan = std::make_shared<RunPlan>(run().mesh, settings, model->medium, sources, machine);
    plan->estimate_tolerance = budget.tolerance;
    other.chosen = plan;
    other.is_undivided = true;
    return other;
  };
  const Workload workload{run().mesh, model->medium, machine.ranks, run().threads, sources};
  const double per_iteration = (estimate_cost(workload, run().choice, 30).work.size() -
                                estimate_cost(workload, run().choice, 10).work.size()) /
                               20;
  const AccuracyPlan condensed = whole(Method::sweeps);
  const double iterations = condensed.run().work.size() / per_iteration;
  if (product(run().choice.partition.shape()) > 1 &&
      condensed.run().memory <= condensed.run().available_memory)
    return Recourse{condensed, iterations};
  if (const AccuracyPlan direct = whole(Method::direct); direct.run().memory <= direct.run().available_memory)
    return Recourse{direct, iterations * price_of_mumps / machine.ranks};
  return std::nullopt;
}

Refined AccuracyPlan::refined(const ErrorEstimate &estimate) const
{
  const double accuracy = *given.discretization.accuracy;
  const auto differs = [&](const AccuracyPlan &other)
  {
    return other.run().mesh.unknowns() != run().mesh.unknowns() ||
           other.run().choice.settings.tolerance < run().choice.settings.tolerance;
  };
  AccuracyPlan next = *this;
  // Cells are halved, and layers gain whole cells, so a small step may change nothing.
  for (const double effort : {1., 2., 4.})
  {
    if (!next.try_budget(budget.tightened(estimate, accuracy, effort), false))
      break;
    if (differs(next))
      return {next, ""};
    if (effort == 4)
      return {{}, "the parameters leave nothing open that would lower it"};
  }
  // Halved cells may need factors. Finer ones all over do not, and a jump's error falls with them too.
  if (ErrorEstimate of_mesh = estimate; of_mesh.parts[ErrorEstimate::Cause::interfaces] > 0)
  {
    of_mesh.parts[ErrorEstimate::Cause::mesh] +=
        std::exchange(of_mesh.parts[ErrorEstimate::Cause::interfaces], 0);
    if (next.try_budget(budget.tightened(of_mesh, accuracy, 1), false) && differs(next))
      return {next, ""};
  }
  next.held_back = true;
  for (const double effort : {.6, .3})
    if (!held_back && next.try_budget(budget.tightened(estimate, accuracy, effort), false) && differs(next))
      return {next, ""};
  return {{}, "a finer mesh does not fit in memory"};
}
} // namespace lsweeps
