#include <lsweeps/base/convergence.h>
#include <lsweeps/planning/refined_plan.h>
#include <lsweeps/solver/estimate/advice.h>
#include <lsweeps/solver/estimate/checked_solver.h>

#include <utility>

namespace lsweeps
{
namespace
{
/// Refinement for one batch ends after so many rounds, or after so many in a row that leave this share of the
/// error.
constexpr int most_rounds = 10;
constexpr int most_rounds_without_gain = 3;
constexpr double no_gain = .85;
/// References that were solved too roughly are solved again this many times more accurately, a few times at
/// most.
constexpr double tightening_of_references = 100;
constexpr int most_doubts = 4;
} // namespace

CheckedSolver::CheckedSolver(AccuracyPlan plan, std::optional<Companion> first_companion,
                             const Communicator &comm, const Log &log, bool keeps_dofs)
    : solver(std::move(plan), comm, log, keeps_dofs), companion(std::move(first_companion)),
      checks(solver.plan().run().settings.discretization.estimate_error), comm(comm), log(log),
      outline(solver.plan().survey)
{
  solver.expected_peak = memory_with(companion, solver.plan().run());
}

void CheckedSolver::forget_references()
{
  references.reset();
  companion_solver.reset();
  companion.reset();
}

void CheckedSolver::solve_whole_fields()
{
  if (solver.plan().run().choice.settings.receiver_tolerance)
    solver.set_tolerance(solver.plan().for_whole_fields());
}

void CheckedSolver::set_medium(MediumAndMesh &other)
{
  solve_whole_fields();
  forget_references();
  last_checksum.reset();
  checked_surveys = 0;
  solver.set_medium(other);
}

void CheckedSolver::adopt(AccuracyPlan plan)
{
  forget_references();
  solver.set_plan(std::move(plan));
}

bool CheckedSolver::is_new(std::optional<std::uint32_t> checksum) const
{
  return !checksum || checksum != last_checksum;
}

void CheckedSolver::begin(const Survey &survey, std::optional<std::uint32_t> checksum)
{
  estimates.assign(survey.sources.size(), std::nullopt);
  worst.reset();
  has_changed_midway = false;
  has_unchecked_solves = false;
  rounds = {};
  // It counts again once this survey is through.
  const bool is_known = !is_new(checksum);
  last_checksum.reset();
  if (!checks || is_known)
    return;
  references.reset();
  obstacle.reset();
  parts.clear();
  ++checked_surveys;
  const MeshPlan &mesh = solver.plan().run().mesh;
  outline = solver.plan().survey;
  const SurveyOutline own(survey, solver.model().medium, solver.plan().run().settings,
                          mesh.waves.omega / (2 * pi));
  if (outline.include(own) ||
      (companion && companion->plan.survey.solves < std::min(own.solves, probes_in(mesh.dim))))
    forget_references();
  outline.solves = std::max(outline.solves, own.solves);
}

std::optional<Companion> CheckedSolver::plan_companion(Scrutiny scrutiny) const
{
  AccuracyPlan widened = solver.plan();
  widened.survey = outline;
  return companion_of(widened, solver.model(), lacks_room_for_finer ? Scrutiny::least : scrutiny);
}

void CheckedSolver::run_companion(const ErrorNorm &norm, int first)
{
  const RunPlan &run = companion->plan.run();
  solver.expected_peak = run.memory;
  if (!run.fits(solver.held_memory()))
    solver.release();
  if (!companion_solver)
  {
    log.line("  the error will be estimated against a ", companion->is_finer() ? "finer" : "coarser",
             " discretization: ", run.choice_text());
    companion_solver.emplace(companion->plan, comm, silent);
    companion_solver->keeps_to_plan = companion->is_bargain;
  }
  references.emplace(*companion_solver, norm, first);
  if (checked_surveys < 2 || !run.fits(2 * solver.plan().run().memory + run.memory))
  {
    companion_solver->release();
    companion_solver.reset();
  }
}

void CheckedSolver::make_references(const ErrorNorm &norm, int first)
{
  const Stopwatch watch;
  references.reset();
  if (!companion)
    companion = plan_companion(Scrutiny::usual);
  while (companion && !references)
    try
    {
      run_companion(norm, first);
    }
    catch (const SurveySolver::OverBudget &)
    {
      Companion dear = *companion;
      dear.is_bargain = false;
      forget_references();
      companion = plan_companion(Scrutiny::least).value_or(dear);
    }
    catch (const InputError &)
    {
      // Its factors turn out not to fit. Any fault of the input itself will show again in the solves proper.
      const bool was_finer = companion->is_finer();
      forget_references();
      lacks_room_for_finer = true;
      companion = was_finer ? plan_companion(Scrutiny::least) : std::nullopt;
    }
  seconds_of_checks += watch.seconds();
}

std::optional<double> CheckedSolver::estimate(const ErrorNorm &norm, int source,
                                              const Readings &readings) const
{
  if (!checks || !references || !references->covers(source))
    return std::nullopt;
  const std::optional<double> difference = references->difference(norm, source, readings);
  return difference
             ? std::optional(std::max(companion->error_per_difference * *difference, readings.remainder))
             : std::nullopt;
}

void CheckedSolver::solve(const Survey &survey, std::optional<std::uint32_t> checksum,
                          const IterationMonitor &monitor, const Take &take)
{
  begin(survey, checksum);
  const ErrorNorm norm = norm_for(survey);
  const double notable = notable_error();
  for (int first = 0; first < count(survey.sources);)
  {
    if (checks && !(references && references->covers(first)))
      make_references(norm, first);
    const int end = checks && references ? references->end() : count(survey.sources);
    SolvedBatch batch =
        solver.solve(survey, Span<const Source>(survey.sources).part(first, end - first), monitor);

    const Stopwatch watch;
    std::vector<Readings> readings;
    int suspect = first;
    for (int source = first; source < first + batch.size(); ++source)
    {
      readings.push_back(batch.read(source - first, checks ? norm.field_points(survey.sources[source]).points
                                                           : std::vector<Point>()));
      estimates[source] = estimate(norm, source, readings.back());
      suspect = estimates[source] > estimates[suspect] ? source : suspect;
    }
    batch.solver.times["output"] += watch.seconds();
    if (const AccuracyPlan tried = solver.plan();
        estimates[suspect] > notable && !obstacle &&
        treat({suspect, readings[suspect - first], *estimates[suspect]}, norm))
    {
      has_changed_midway = has_changed_midway || (first > 0 && &solver.plan().run() != &tried.run());
      std::fill(estimates.begin() + first, estimates.end(), std::nullopt);
      continue;
    }
    if (estimates[suspect] && (!worst || *estimates[suspect] > worst->error))
      worst = {*estimates[suspect], estimates[suspect] > notable ? parts : decltype(parts)()};
    rounds = {};
    const int size = batch.size();
    for (int i = 0; i < size; ++i)
      has_unchecked_solves = has_unchecked_solves || (batch.outcome[i].converged && !estimates[first + i]);
    take(batch, first, std::move(readings));
    first += size;
  }
  report(survey, checksum);
}

bool CheckedSolver::needs_rehearsal(const Survey &survey, std::optional<std::uint32_t> checksum) const
{
  const ErrorNorm norm = norm_for(survey);
  return checks && is_new(checksum) &&
         ((may_refine && solver.plan().accuracy()) || solver.sums_terms(survey) || survey.finds_focus ||
          std::any_of(survey.sources.begin(), survey.sources.end(),
                      [&](const Source &source) { return norm.judges_field(source); }));
}

void CheckedSolver::judge(const Survey &survey, std::optional<std::uint32_t> checksum,
                          const std::function<void(const Judge &)> &solve_all)
{
  if (checks && !is_new(checksum) && estimates.size() == survey.sources.size() && worst)
    return solve_all([](int, const std::vector<Complex> &) {});
  begin(survey, checksum);
  const ErrorNorm norm = norm_for(survey);
  if (checks && !survey.sources.empty())
    make_references(norm, 0);
  solve_all(
      [&](int source, const std::vector<Complex> &values)
      {
        estimates[source] = estimate(norm, source, {{true}, values});
        if (estimates[source] && (!worst || *estimates[source] > worst->error))
          worst = {*estimates[source], {}};
      });
  report(survey, checksum);
}

bool CheckedSolver::gives_up(const Suspect &suspect)
{
  rounds.without_gain = suspect.error < no_gain * rounds.best_error ? 0 : rounds.without_gain + 1;
  if (suspect.error < rounds.best_error)
  {
    rounds.best = solver.plan();
    rounds.best_error = suspect.error;
  }
  return ++rounds.all > most_rounds || rounds.without_gain >= most_rounds_without_gain;
}

double CheckedSolver::notable_error() const
{
  return std::min(alarming_error, solver.plan().accuracy().value_or(1));
}

std::optional<Diagnosis> CheckedSolver::examine(const Suspect &suspect, const ErrorNorm &norm)
{
  const Stopwatch watch;
  companion_solver.reset();
  std::optional<Diagnosis> diagnosis;
  std::optional<Companion> finer;
  // An extrapolated estimate is no ground for a finer mesh, or for a warning.
  if (!companion->is_finer())
    diagnosis = blame_tolerance(suspect, notable_error(), solver, *companion, *references, norm, comm);
  if (!companion->is_finer() && !diagnosis)
  {
    log.line("  the coarser check suggests an error of ", percent(suspect.error));
    finer = plan_companion(Scrutiny::full);
  }
  if (finer && finer->is_finer())
  {
    forget_references();
    companion = std::move(finer);
  }
  else if (!diagnosis)
    diagnosis = diagnose(suspect, solver, *companion, *references, norm, comm);
  seconds_of_checks += watch.seconds();
  return diagnosis;
}

bool CheckedSolver::treat(const Suspect &suspect, const ErrorNorm &norm)
{
  const bool refines = may_refine && solver.plan().accuracy();
  AccuracyPlan present = solver.plan();
  present.survey = outline;
  if (&solver.model() != &present.model())
  {
    if (!refines)
    {
      obstacle = "the mesh is kept";
      return false;
    }
    tell(norm.survey, suspect.error);
    AccuracyPlan anew = present.for_model(solver.model()).for_whole_fields();
    anew.run().check_memory(log);
    adopt(std::move(anew));
    log.line("  planning for the new medium: ", solver.plan().run().choice_text());
    return true;
  }

  const std::optional<Diagnosis> diagnosis = examine(suspect, norm);
  if (!diagnosis)
    return true;
  if (diagnosis->doubts_references && present.check_tolerance > least_tolerance &&
      ++rounds.doubts <= most_doubts)
  {
    AccuracyPlan same = solver.plan();
    same.check_tolerance = std::max(least_tolerance, same.check_tolerance / tightening_of_references);
    forget_references();
    solver.set_tolerance(std::move(same));
    return true;
  }
  parts = diagnosis->estimate.parts;
  Refined next = !refines            ? Refined{{}, false, "the mesh is kept"}
                 : gives_up(suspect) ? Refined{{}, false, "refining does not reach it"}
                                     : refined(present, diagnosis->estimate);
  if (!next.plan)
  {
    obstacle = next.obstacle;
    if (rounds.best_error < suspect.error)
    {
      adopt(*rounds.best);
      log.line("  going back to the best discretization: ", solver.plan().run().choice_text());
    }
    return true;
  }

  tell(norm.survey, suspect.error);
  log.line("  refining to reach the Accuracy: ", next.plan->run().choice_text());
  if (!next.keeps_mesh)
    adopt(std::move(*next.plan));
  else
  {
    // The references have their own residual, which is smaller by the ratio of the tolerances.
    const double of_references = parts[ErrorEstimate::Cause::tolerance] * present.check_tolerance /
                                 present.run().choice.settings.tolerance;
    if (of_references > *present.accuracy() / 4)
      forget_references();
    solver.set_tolerance(std::move(*next.plan));
  }
  return true;
}

void CheckedSolver::tell(const Survey &survey, std::optional<double> error) const
{
  log.line("  estimated error", survey.receivers.empty() ? " in the field: " : " at the receivers: ",
           error ? percent(*error) : "not known, since the solve or its check has not converged",
           error && survey.sources.size() > 1 ? ", in the worst solve" : "");
}

void CheckedSolver::report(const Survey &survey, std::optional<std::uint32_t> checksum)
{
  if (!checks || survey.sources.empty())
    return;
  last_checksum = checksum;
  if (has_unchecked_solves && companion)
    log.warn("at ", solver.plan().frequency(),
             " Hz the estimated error of some solves is not known, since their check does not converge.");
  tell(survey, worst ? std::optional(worst->error) : std::nullopt);
  if (worst && worst->error > alarming_error)
    log.warn("at ", solver.plan().frequency(), " Hz the estimated error is ", percent(worst->error), ".",
             &solver.model() != &solver.plan().model() ? " The mesh was made for another medium."
                                                       : advice(*worst, solver.plan()));
}

std::optional<std::string> CheckedSolver::shortfall(std::optional<double> error) const
{
  const AccuracyPlan &plan = solver.plan();

  if (!plan.accuracy() || (error ? error <= plan.accuracy() : !plan.is_held_back() && !checks))
    return std::nullopt;
  const std::string accuracy =
      text("at ", plan.frequency(), " Hz the Accuracy of ", percent(*plan.accuracy()));
  if (error)
    return text(accuracy, " was not reached: the estimated error is ", percent(*error), ", and ",
                obstacle.value_or("the mesh is kept"), ".", advice({*error, parts}, plan));
  return accuracy + (plan.is_held_back() ? " was not reached: the mesh for it does not fit in memory."
                     : companion         ? " could not be checked: the solves of the check do not converge."
                                         : " could not be checked: the check does not fit in memory.");
}

PhaseTimes CheckedSolver::times() const
{
  PhaseTimes all = solver.times();
  if (seconds_of_checks > 0)
    all["estimate"] = seconds_of_checks;
  return all;
}
} // namespace lsweeps
