// What a Problem does where waves cannot leave.

#include "problem_implementation.h"

#include <lsweeps/base/convergence.h>
#include <lsweeps/krylov/stall_watch.h>

#include <utility>

namespace lsweeps
{
namespace
{
/// A solve with fewer iterations than this to come is left alone.
constexpr double few_iterations = 12;
/// A plateau may end at any time, so the sweeps first get this share of what the other way takes.
constexpr double share_of_patience = .2;
/// Relative to the frequency. So near a resonance, a change of 0.01% in the speed changes the field by a
/// tenth.
constexpr double least_detuning = 1e-3;
} // namespace

KrylovSolver::Monitor Problem::Implementation::watched(const Observer &observer, int sources) const
{
  const AccuracyPlan &accuracy = plan.implementation->accuracy;
  if (!accuracy.may_change_course())
    return observer.iteration;
  const SolverSettings &chosen = accuracy.run().choice.settings;
  // A limit that was lowered asks for no more work than that.
  const double most =
      chosen.maximum_iterations < SolverSettings().maximum_iterations ? infinity : chosen.maximum_iterations;
  return [&accuracy, sources, most, tell = observer.iteration, watch = StallWatch(chosen.tolerance),
          recourse = std::optional<std::optional<Recourse>>()](int iteration, double residual) mutable
  {
    if (tell)
      tell(iteration, residual);
    const double remaining = watch.remaining(iteration, residual);
    if (remaining < few_iterations && iteration < most)
      return;
    if (!recourse)
      recourse = accuracy.recourse(sources);
    if (const double patience = *recourse ? std::min((*recourse)->iterations, most - iteration) : infinity;
        *recourse && remaining >= patience && iteration >= share_of_patience * patience)
      throw Stall((*recourse)->plan, iteration);
  };
}

std::vector<Convergence> Problem::Implementation::solve_some(Span<const Source> sources,
                                                             const Observer &observer)
{
  solver->set_order(0);
  std::vector<Convergence> outcome = solver->solve_some(sources, watched(observer, count(sources)));
  const AccuracyPlan &accuracy = plan.implementation->accuracy;
  for (const Convergence &own : outcome)
    if (!own.converged && accuracy.may_change_course() &&
        accuracy.run().choice.settings.maximum_iterations >= SolverSettings().maximum_iterations)
      if (const std::optional<Recourse> recourse = accuracy.recourse(count(sources)))
        throw Stall(recourse->plan, own.iterations);
  if (!std::exchange(has_sought_resonance, true))
    warn_of_resonance();
  return outcome;
}

void Problem::Implementation::with_recourse(const std::function<void()> &solve)
{
  while (true)
    try
    {
      return solve();
    }
    catch (const Stall &stall)
    {
      plan = {std::make_shared<Plan::Implementation>(
          Plan::Implementation{plan.implementation->simulation, stall.recourse})};
      shared().log.line("  the sweeps stall after ", stall.iterations,
                        " iterations, so the whole is factorised: ", plan.text());
      build();
    }
}

void Problem::Implementation::warn_of_resonance()
{
  if (const std::optional<double> detuning = solver->detuning(); detuning && !(*detuning > least_detuning))
    shared().log.warn(
        plan.frequency(), " Hz is within ", percent(*detuning),
        " of a resonance of the closed and lossless domain, so the least change of its size or speed changes "
        "the field greatly. Give it an attenuation, or walls that absorb.");
}
} // namespace lsweeps
