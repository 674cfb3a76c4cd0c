#include <lsweeps/base/components.h>
#include <lsweeps/base/errors.h>
#include <lsweeps/solver/term_groups.h>
#include <lsweeps/solver/transverse_sum.h>

namespace lsweeps
{
int TermGroups::count_for(const SurveySolver &whole)
{
  const RunPlan &run = whole.plan().run();
  if (!whole.sums_wavenumbers())
    return 1;
  // A group takes about the memory that all ranks together would.
  constexpr double usable_share = .7;
  const double room = usable_share * (run.available_memory - run.fixed_memory - run.cell_memory) /
                      (run.memory - run.fixed_memory);
  const int most = std::min(run.ranks, run.settings.solver.groups.value_or(run.ranks));
  return int(std::clamp<double>(room, 1, most));
}

TermGroups::TermGroups(SurveySolver &whole, const Survey &survey)
    : whole(whole), survey(survey),
      rule(whole.sums_wavenumbers()
               ? std::optional(transverse_rule_for(whole.plan().run(), whole.model().medium, survey))
               : std::nullopt),
      number(survey.wants_values_only ? std::min(count_for(whole), terms()) : 1),
      own(int(std::int64_t(whole.ranks().rank()) * number / whole.ranks().size())),
      part(whole.ranks().split(own))
{
}

void TermGroups::for_each_term(const std::function<void(const Term &)> &visit)
{
  const auto run = [&](SurveySolver &solver)
  {
    for (int term = own; term < terms(); term += number)
      visit({solver, rule ? rule->wavenumber(term) : 0,
             [&](const Source &source)
             {
               return rule ? transverse_weights(*rule, term, source, survey)
                           : std::vector<Complex>(receiver_numbers(source, survey).size(), 1);
             }});
  };
  if (number == 1)
    return run(whole);

  std::exception_ptr failure;
  try
  {
    const Log silent;
    SurveySolver solver(whole.plan().for_group(part, number), part, silent);
    solver.set_medium(whole.model());
    run(solver);
    whole.add_times(solver.times());
  }
  catch (const InputError &)
  {
    failure = std::current_exception();
  }
  catch (const RunError &)
  {
    failure = std::current_exception();
  }
  whole.ranks().together(
      [&]
      {
        if (failure)
          std::rethrow_exception(failure);
      });
}

void TermGroups::add_up(std::vector<Complex> &values) const
{
  if (number == 1)
    return;
  if (!part.is_root())
    std::fill(values.begin(), values.end(), 0.);
  whole.ranks().sum_each(values);
}

void TermGroups::take_worst(Convergence &convergence) const
{
  std::array<double, 3> figures{convergence.converged ? 0. : 1., double(convergence.iterations),
                                convergence.residual};
  if (number > 1)
    whole.ranks().reduce(figures, MPI_MAX);
  convergence = {figures[0] == 0, int(figures[1]), figures[2]};
}
} // namespace lsweeps
