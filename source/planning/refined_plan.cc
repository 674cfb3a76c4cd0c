#include <lsweeps/planning/refined_plan.h>

namespace lsweeps
{
namespace
{
using Cause = ErrorEstimate::Cause;

/// A cause that matters is brought to this share of the accuracy, since a second round costs more than a
/// margin.
constexpr double aimed_share = 1. / 3;
constexpr double dominant_share = .9;
/// The range of the factor by which one round tries to lower a cause's error.
constexpr double least_gain = 2;
constexpr double most_gain = 30;
/// What one degree more gains on resolved waves, and the highest order in the cells' size that is counted on.
constexpr double gain_per_degree = 3;
constexpr int highest_order = 5;
/// In 3D a higher degree than this makes factors dearer than smaller cells do.
constexpr int highest_degree_with_factors = 6;
/// A tighter tolerance is cheap, so it is lowered this much further than its cause needs.
constexpr double margin_of_tolerance = 2;
/// The least factors by which one round raises a PML's strength, and the fineness of local refinement.
constexpr double least_strengthening = 1.5;
constexpr double least_local_step = 2;

/// Local refinement is the remedy next to sources as it is at interfaces, so the two count as one.
Cause by_remedy(Cause cause)
{
  return cause == Cause::near_sources ? Cause::interfaces : cause;
}

/// By cause, the factor by which its error is to fall; only those that matter are listed.
std::map<Cause, double> gains_needed(const ErrorEstimate &estimate, double accuracy)
{
  double largest = 0;
  for (const auto &[cause, part] : estimate.parts)
    largest = std::max(largest, part);
  std::map<Cause, double> gains;
  for (const auto &[cause, part] : estimate.parts)
    if (part == largest || part > std::max(aimed_share * accuracy, largest / most_gain))
      gains[by_remedy(cause)] = std::clamp(part / (aimed_share * accuracy), least_gain, most_gain);
  return gains;
}

void refine_all_over(const AccuracyPlan &plan, double gain, Step &step)
{
  const MeshPlan &mesh = plan.run().mesh;
  const OpenChoices open = plan.open_choices();
  const int highest = mesh.dim == 3 && open.cells ? highest_degree_with_factors : highest_degree;
  // The cells of a mesh file can only be halved, which is a far longer step than one more degree.
  if (open.degree && mesh.degree < highest && (!mesh.is_box || !open.cells))
    step.degrees =
        std::min(highest - mesh.degree, int(std::ceil(std::log(gain) / std::log(gain_per_degree))));
  else if (open.cells)
    step.cells = std::pow(gain, 1. / std::min(mesh.degree + 1, highest_order));
}

/// With `effort` times the usual exponents. Where local refinement is not to be had, finer cells all over
/// stand in.
Step step_for(const AccuracyPlan &plan, const std::map<Cause, double> &gains, double effort,
              bool refines_locally)
{
  const OpenChoices open = plan.open_choices();
  Step step;
  double all_over = 1;
  for (const auto &[cause, needed] : gains)
  {
    const double gain = std::pow(needed, effort);
    if (cause == Cause::tolerance)
      step.tolerance = open.tolerance ? margin_of_tolerance * gain : 1;
    else if (cause == Cause::absorbing_layer)
    {
      step.layer_error = open.layer_cells ? gain : 1;
      step.layer_strength = open.layer_strength ? std::max(least_strengthening, std::sqrt(gain)) : 1;
    }
    else if (cause == Cause::interfaces && refines_locally && open.local_refinement)
      step.local = std::max(std::pow(least_local_step, effort), std::sqrt(gain));
    else
      all_over = std::max(all_over, gain);
  }
  if (all_over > 1)
    refine_all_over(plan, all_over, step);
  return step;
}

bool differs(const RunPlan &one, const RunPlan &other)
{
  const auto strengths = [](const RunPlan &run) { return run.filled_in().domain.absorbing_strength_by_side; };
  return one.mesh.unknowns() != other.mesh.unknowns() || strengths(one) != strengths(other) ||
         one.choice.settings.tolerance != other.choice.settings.tolerance;
}
} // namespace

Refined refined(const AccuracyPlan &plan, const ErrorEstimate &estimate)
{
  const std::map<Cause, double> gains = gains_needed(estimate, *plan.accuracy());
  const std::string nothing_open = "the stated parameters leave nothing open that would lower it";
  // Lesser causes are not worth a round while one that cannot be lowered makes most of the error.
  for (const auto &[cause, part] : estimate.parts)
    if (const Step step = step_for(plan, {{by_remedy(cause), least_gain}}, 1, true);
        part > dominant_share * estimate.error && part > *plan.accuracy() && !step.changes_mesh() &&
        step.tolerance == 1)
      return {{}, false, nothing_open};
  bool lacks_memory = false;
  const auto attempt = [&](double effort, bool refines_locally)
  {
    const Step step = step_for(plan, gains, effort, refines_locally);
    Refined next{plan.stepped(step), !step.changes_mesh()};
    lacks_memory = lacks_memory || !next.plan;
    if (next.plan && !differs(next.plan->run(), plan.run()))
      next.plan.reset();
    return next;
  };
  // Cells are halved, and layers gain whole cells, so a short step may change nothing. Halved cells may need
  // factors, which finer ones all over do not.
  for (const auto &[effort, refines_locally] :
       {std::pair(1., true), {2., true}, {1., false}, {2., false}, {.5, true}, {.5, false}, {.25, false}})
    if (effort == 1 || (effort < 1) == lacks_memory)
      if (Refined next = attempt(effort, refines_locally); next.plan)
        return next;
  return {{}, false, lacks_memory ? "a finer mesh does not fit in memory" : nothing_open};
}
} // namespace lsweeps
