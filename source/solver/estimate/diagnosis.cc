#include <lsweeps/solver/estimate/diagnosis.h>

namespace lsweeps
{
namespace
{
using Cause = ErrorEstimate::Cause;

/// The error is explained once no more than this share of it, or half of the accuracy, is left.
constexpr double unexplained_share = .2;
/// The references are doubted if solving them this many times more accurately changes them by this share of
/// the error.
constexpr double tightening = 20;
constexpr double doubtful_share = .5;

class Experiments
{
public:
  Experiments(const Suspect &suspect, SurveySolver &solver, const Companion &companion,
              const References &references, const ErrorNorm &norm, const Communicator &comm)
      : suspect(suspect), source(norm.survey.sources[suspect.source]), solver(solver), companion(companion),
        references(references), norm(norm), comm(comm), origin(solver.plan()), latest(suspect.readings)
  {
    origin.turn_to_checks(solver.model(), 1);
  }

  Diagnosis run()
  {
    const RunPlan &own = origin.run();
    try_tolerance();
    Step step{0, 1, 1, companion.step.layer_error, companion.step.layer_strength, tightening};
    double unknowns = own.mesh.unknowns();
    if (const std::optional<AccuracyPlan> plan =
            is_explained() || own.mesh.is_closed() ? std::nullopt : origin.stepped(step))
    {
      take(Cause::absorbing_layer, *plan);
      unknowns = plan->run().mesh.unknowns();
    }
    step.local = companion.step.local;
    if (const std::optional<AccuracyPlan> plan = is_explained() ? std::nullopt : origin.stepped(step);
        plan && plan->run().mesh.unknowns() != unknowns)
      take(has_only_near_sources(plan->run().mesh) ? Cause::near_sources : Cause::interfaces, *plan);

    Diagnosis diagnosis{{suspect.error, {}}};
    // References that were solved far more accurately than the suspect are as good as that last experiment.
    if (is_explained() ||
        (!references.is_probed(suspect.source) && origin.check_tolerance < own.choice.settings.tolerance &&
         parts[Cause::tolerance] * origin.check_tolerance <
             doubtful_share * suspect.error * own.choice.settings.tolerance))
      parts[Cause::mesh] = left();
    else
    {
      take(Cause::mesh, companion.plan.with_tolerance(
                            std::max(least_tolerance, origin.check_tolerance / tightening), Purpose::check));
      diagnosis.doubts_references = left() > doubtful_share * suspect.error;
    }

    // Probes measure an error only roughly, so the parts are scaled to the estimate. They add as squares do.
    double squares = 0;
    for (const auto &[cause, part] : parts)
      squares += part * part;
    for (const auto &[cause, part] : parts)
      diagnosis.estimate.parts[cause] =
          squares > 0 ? part * suspect.error / std::sqrt(squares) : suspect.error;
    return diagnosis;
  }

  std::optional<Diagnosis> blame_tolerance(double allowed)
  {
    try_tolerance();
    return left() <= allowed && parts[Cause::tolerance] > suspect.error / 2
               ? std::optional(Diagnosis{{suspect.error, parts}})
               : std::nullopt;
  }

private:
  void try_tolerance()
  {
    const AccuracyPlan before = solver.plan();
    const double usual = origin.run().choice.settings.tolerance;
    const double tight = std::max(least_tolerance, std::min(usual, origin.check_tolerance) / tightening);
    const AccuracyPlan tightened = before.with_tolerance(tight, Purpose::check);
    solver.set_tolerance(tightened);
    // A stall may have changed the patches meanwhile.
    const auto restore = [&]
    {
      if (solver.plan().run().choice_text() == tightened.run().choice_text())
        solver.set_tolerance(before);
      else
        solver.set_plan(before);
    };
    try
    {
      take(Cause::tolerance, solver);
    }
    catch (...)
    {
      restore();
      throw;
    }
    restore();
  }

  bool has_only_near_sources(const MeshPlan &mesh) const
  {
    const Medium &medium = solver.model().medium;
    return mesh.refinement.local.corners.empty() && medium.soft_region() == nullptr &&
           medium.wave_speed().is_uniform() && medium.mass_density().is_uniform() &&
           !medium.further_properties_vary();
  }

  void take(Cause cause, const AccuracyPlan &plan)
  {
    solver.release();
    const Log silent;
    SurveySolver other(plan, comm, silent);
    try
    {
      take(cause, other);
    }
    catch (const InputError &)
    {
      // Its factors turn out not to fit, so the next experiment takes this cause's part too.
    }
    other.release();
  }

  void take(Cause cause, SurveySolver &other)
  {
    Readings next = other.solve(norm.survey, {&source, 1}).read(0, norm.field_points(source).points);
    if (!next.convergence.converged)
      return;
    parts[cause] =
        (cause == Cause::tolerance ? 1 : companion.error_per_difference) * norm(source, latest, next);
    latest = std::move(next);
  }

  /// What the references still make of the latest readings.
  double left() const
  {
    return companion.error_per_difference * references.difference(norm, suspect.source, latest).value_or(0);
  }

  bool is_explained() const
  {
    return left() < std::max(unexplained_share * suspect.error,
                             std::min(suspect.error, origin.accuracy().value_or(0)) / 2);
  }

  const Suspect &suspect;
  const Source &source;
  SurveySolver &solver;
  const Companion &companion;
  const References &references;
  const ErrorNorm &norm;
  const Communicator &comm;
  AccuracyPlan origin;
  Readings latest;
  std::map<Cause, double> parts;
};
} // namespace

Diagnosis diagnose(const Suspect &suspect, SurveySolver &solver, const Companion &companion,
                   const References &references, const ErrorNorm &norm, const Communicator &comm)
{
  return Experiments(suspect, solver, companion, references, norm, comm).run();
}

std::optional<Diagnosis> blame_tolerance(const Suspect &suspect, double allowed, SurveySolver &solver,
                                         const Companion &companion, const References &references,
                                         const ErrorNorm &norm, const Communicator &comm)
{
  return Experiments(suspect, solver, companion, references, norm, comm).blame_tolerance(allowed);
}
} // namespace lsweeps
