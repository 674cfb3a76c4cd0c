#include <lsweeps/planning/accuracy_plan.h>
#include <lsweeps/planning/checks.h>
#include <lsweeps/planning/solver_search.h>

namespace lsweeps
{
namespace
{
/// In 3D an unknown with factors takes about this many times the time and the memory of one without.
constexpr double price_of_factors = 10;

const Settings &checked(const Settings &settings, double frequency)
{
  check_settings(settings);
  check_frequency(frequency, settings);
  return settings;
}
} // namespace

AccuracyPlan::AccuracyPlan(Settings settings, const MediumAndMesh &model, double frequency,
                           SurveyOutline survey, const Communicator &comm)
    : given(std::move(settings)), model(&model), hertz(frequency), survey(std::move(survey)), machine(comm),
      budget(checked(given, frequency), model.medium, planned_frequency(frequency, given), this->survey)
{
  machine.fixed_memory += receiver_memory(double(this->survey.receiver_count), comm.size());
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
    if (!has_factors)
      aims.price_of_lattice =
          given.solver.patch_solver == PatchSolverKind::automatic ? price_of_factors : infinity;
    MeshPlan mesh = model->mesh ? plan_mesh_file(settings, *model, frequency, survey, aims)
                                : plan_box(settings, model->medium, frequency, survey, aims);
    if (mesh.unknowns() > most_unknowns && !regardless)
      return false;
    if (!has_factors && !mesh.is_lattice())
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
  next.held_back = true;
  for (const double effort : {.6, .3})
    if (!held_back && next.try_budget(budget.tightened(estimate, accuracy, effort), false) && differs(next))
      return {next, ""};
  return {{}, "a finer mesh does not fit in memory"};
}
} // namespace lsweeps
