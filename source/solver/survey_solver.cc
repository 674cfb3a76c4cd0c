#include <lsweeps/base/convergence.h>
#include <lsweeps/base/memory.h>
#include <lsweeps/krylov/stall_watch.h>
#include <lsweeps/solver/azimuthal_sum.h>
#include <lsweeps/solver/estimate/error_norm.h>
#include <lsweeps/solver/factorised_system.h>
#include <lsweeps/solver/receiver_data.h>
#include <lsweeps/solver/resonance.h>
#include <lsweeps/solver/survey_solver.h>
#include <lsweeps/solver/transverse_sum.h>
#include <lsweeps/survey/field_points.h>
#include <lsweeps/survey/load.h>

#include <utility>

namespace lsweeps
{
namespace
{
/// A solve with fewer iterations than this to come is left alone.
constexpr double few_iterations = 12;
/// A plateau may end at any time, so the sweeps first get this share of what the other way takes.
constexpr double share_of_patience = .2;
/// Without an accuracy, a sum over azimuthal orders should not spoil a fine mesh.
constexpr double usual_accuracy_of_sums = 2e-3;
} // namespace

SurveySolver::SurveySolver(AccuracyPlan plan, const Communicator &comm, const Log &log, bool keeps_dofs)
    : own_plan(std::move(plan)), comm(comm), log(log), keeps_dofs(keeps_dofs), present(&own_plan.model())
{
}

FrequencySolver &SurveySolver::built()
{
  if (solver)
    return *solver;
  solver.emplace(own_plan.run(), own_plan.model().medium, comm);
  solver->keeps_dofs = keeps_dofs;
  if (std::optional<double> &most = solver->plan().most_factorised; most && has_budget())
    most = std::min(*most, std::ceil(solver->plan().expected_factorised));
  ++built_meshes;
  if (present != &own_plan.model())
    set_medium(*present);
  const EquationSystem &system = solver->system();
  last_unknowns = system.unknowns;
  if (!std::exchange(has_told_size, true))
    log.line("  ", rounded(system.unknowns), " unknowns in ", rounded(comm.sum(count(system.home))),
             " cells of degree ", solver->mesh().stated_degree(), "; memory about ",
             rounded(std::max(expected_peak, own_plan.run().memory) / megabyte), " MB");
  return *solver;
}

void SurveySolver::release()
{
  earlier_times = times();
  solver.reset();
  trim_heap();
}

double SurveySolver::held_memory() const
{
  const RunPlan &run = own_plan.run();
  return !solver ? 0 : solver->is_factorised() ? run.memory - run.fixed_memory : run.cell_memory;
}

void SurveySolver::set_plan(AccuracyPlan next)
{
  release();
  own_plan = std::move(next);
  has_told_size = false;
}

void SurveySolver::set_tolerance(AccuracyPlan next)
{
  own_plan = std::move(next);
  if (solver)
    solver->set_tolerance(own_plan.run());
}

void SurveySolver::set_medium(MediumAndMesh &other)
{
  present = &other;
  if (solver && solver->is_factorised() && !keeps_dofs)
    release();
  try
  {
    if (solver)
      solver->set_medium(other.medium);
  }
  catch (...)
  {
    // Some cells may hold one medium, and some the other.
    release();
    throw;
  }
}

PhaseTimes SurveySolver::times() const
{
  PhaseTimes sum = earlier_times;
  for (const auto &[phase, seconds] : solver ? solver->times : PhaseTimes())
    sum[phase] += seconds;
  return sum;
}

void SurveySolver::add_times(const PhaseTimes &more)
{
  for (const auto &[phase, seconds] : more)
    earlier_times[phase] += seconds;
}

std::map<std::string, double> SurveySolver::effort() const
{
  return solver ? solver->factors().effort() : std::map<std::string, double>();
}

template <typename Attempt>
auto SurveySolver::with_recourse(const Attempt &attempt)
{
  while (true)
    try
    {
      return attempt();
    }
    catch (const Stall &stall)
    {
      log.line("  the sweeps stall after ", stall.iterations, " iterations, so ",
               product(stall.recourse.run().choice.partition.shape()) > 1 ? "the patches are"
                                                                          : "the whole system is",
               " factorised: ", stall.recourse.run().choice_text());
      set_plan(stall.recourse);
    }
    catch (const TooManyFactors &finding)
    {
      if (has_budget())
        throw OverBudget();
      set_plan(own_plan.with_factors(finding.share));
      own_plan.run().check_memory(log);
      log.line("  ", percent(finding.share),
               " of the patches need factors, so they are planned anew: ", own_plan.run().choice_text());
    }
}

void SurveySolver::factorise()
{
  // Each term of a 2.5D sum has its own factors, and only a survey tells the terms.
  if (!sums_wavenumbers())
    with_recourse([&] { built().factorise(); });
}

bool SurveySolver::has_budget() const
{
  const SolverSettings &chosen = own_plan.run().choice.settings;
  return keeps_to_plan && chosen.method == Method::sweeps && !own_plan.run().mesh.is_staggered &&
         chosen.patch_solver == PatchSolverKind::diagonalisation;
}

IterationMonitor SurveySolver::watched(const IterationMonitor &monitor, int sources) const
{
  // Such patches are planned for at most a dozen iterations.
  constexpr int budget_of_iterations = 30;
  if (has_budget())
    return [monitor](int iteration, double residual)
    {
      if (monitor)
        monitor(iteration, residual);
      if (iteration > budget_of_iterations)
        throw OverBudget();
    };
  if (!own_plan.may_change_course())
    return monitor;
  const SolverSettings &chosen = own_plan.run().choice.settings;
  // A limit that was lowered asks for no more work than that.
  const double most =
      chosen.maximum_iterations < SolverSettings().maximum_iterations ? infinity : chosen.maximum_iterations;
  return [this, sources, most, monitor, watch = StallWatch(chosen.tolerance),
          recourse = std::optional<std::optional<Recourse>>()](int iteration, double residual) mutable
  {
    if (monitor)
      monitor(iteration, residual);
    const double remaining = watch.remaining(iteration, residual);
    if (remaining < few_iterations && iteration < most)
      return;
    if (!recourse)
      recourse = own_plan.recourse(sources);
    if (const double patience = *recourse ? std::min((*recourse)->iterations, most - iteration) : infinity;
        *recourse && remaining >= patience && iteration >= share_of_patience * patience)
      throw Stall((*recourse)->plan, iteration);
  };
}

void SurveySolver::stall_unless_converged(const std::vector<Convergence> &outcome, int sources) const
{
  for (const Convergence &own : outcome)
    if (!own.converged && own_plan.may_change_course() &&
        own_plan.run().choice.settings.maximum_iterations >= SolverSettings().maximum_iterations)
      if (const std::optional<Recourse> recourse = own_plan.recourse(sources))
        throw Stall(recourse->plan, own.iterations);
}

bool SurveySolver::sums_orders(const Survey &survey) const
{
  return own_plan.run().mesh.is_axisymmetric() &&
         std::any_of(survey.sources.begin(), survey.sources.end(), needs_orders);
}

std::unique_ptr<TermSum> SurveySolver::sum_wavenumbers(const Survey &survey, Span<const Source> sources)
{
  auto sum = std::make_unique<TransverseSum>(built(), survey, sources, watched({}, count(sources)));
  for (const TermSum::Sum &own : sum->sums)
    stall_unless_converged({own.convergence}, count(sources));
  log.line("  summed over ", sum->sums[0].terms, " wavenumbers along y");
  return sum;
}

std::unique_ptr<TermSum> SurveySolver::sum_orders(const Survey &survey, Span<const Source> sources)
{
  // Each order is factorised anew, which needs the table of DoFs.
  if (!std::exchange(keeps_dofs, true) && solver && solver->is_factorised())
    release();
  built().keeps_dofs = true;

  // A check must not end where the sum that it checks does.
  const double accuracy = own_plan.accuracy().value_or(usual_accuracy_of_sums) /
                          (own_plan.run().purpose == Purpose::check ? 3 : 1);
  auto sum = std::make_unique<AzimuthalSum>(built(), survey, sources, accuracy, watched({}, count(sources)));
  int orders = 0;
  double remainder = 0;
  for (const TermSum::Sum &own : sum->sums)
  {
    orders = std::max(orders, own.terms);
    remainder = std::max(remainder, own.remainder);
  }
  log.line("  summed over ", orders, " azimuthal orders");
  if (remainder > 0)
    log.warn("at ", own_plan.frequency(),
             " Hz the sum over azimuthal orders ends before it has settled, with an estimated error of ",
             percent(remainder), ". A receiver lies too near a source that is off the axis.");
  return sum;
}

SolvedBatch SurveySolver::solve(const Survey &survey, Span<const Source> sources,
                                const IterationMonitor &monitor)
{
  if (is_faster_without_fields(*this, survey, sources))
  {
    std::vector<Readings> readings = read_without_fields(*this, survey, sources, log);
    return {built(), survey, sources, std::move(readings)};
  }
  return with_recourse(
      [&]() -> SolvedBatch
      {
        if (sums_terms(survey))
        {
          const Span<const Source> some =
              sources.part(0, std::min(count(sources), TermSum::most_sources(own_plan.run())));
          return {built(), survey, sources,
                  sums_wavenumbers() ? sum_wavenumbers(survey, some) : sum_orders(survey, some)};
        }
        built().set_order(0);
        const ErrorNorm norm(survey, solver->mesh(), own_plan.run().settings.discretization.error_measure);
        std::vector<Convergence> outcome =
            solver->solve_some(sources, watched(monitor, count(sources)),
                               [&](const Source &source) { return norm.decisive_receivers(source); });
        stall_unless_converged(outcome, count(sources));
        if (own_plan.run().purpose == Purpose::results && !std::exchange(has_sought_resonance, true))
          warn_of_resonance(*solver, own_plan.frequency(), log);
        return {*solver, survey, sources, std::move(outcome)};
      });
}

std::vector<Convergence> SurveySolver::solve_loads(const LoadOf &load_of, Fields &result,
                                                   Complex transverse_wavenumber)
{
  const int columns = result.batch.columns();
  return with_recourse(
      [&]
      {
        built().set_order(0);
        if (sums_wavenumbers())
          solver->set_transverse_wavenumber(transverse_wavenumber);
        std::vector<Convergence> outcome = solver->solve_loads(
            [&](Span<double> b)
            {
              sum_loads(solver->system(), result.batch, b,
                        [&](int column, const AddLoad &add) { load_of(*solver, column, add); });
            },
            result, watched({}, columns));
        stall_unless_converged(outcome, columns);
        return outcome;
      });
}
} // namespace lsweeps
