#include <lsweeps/app/saved_solves.h>

namespace lsweeps
{
SavedSolves::SavedSolves(const Job &job, const Survey &survey, std::string petsc_options,
                         bool has_new_frequencies)
    : petsc_options(std::move(petsc_options)), has_new_frequencies(has_new_frequencies)
{
  const auto is_shot = [&](const Source &source)
  {
    return (source.points.size() > 1 && !job.survey.simultaneous) || source.receivers ||
           !std::all_of(source.firings.begin(), source.firings.end(), std::mem_fn(&Firing::is_plain));
  };
  first_of_shots =
      std::find_if(survey.sources.begin(), survey.sources.end(), is_shot) - survey.sources.begin();
}

bool SavedSolves::admit(const SolveRecord &record, int source, double tolerance, Residual residual)
{
  // A record of release 1.0 notes no options, and one of 2.0 has no estimate of its own.
  if (misses_motion || (!record.petsc_options && source >= first_of_shots))
  {
    ++misread;
    return false;
  }
  if (!record.has_own_estimate && has_new_frequencies)
  {
    ++displaced;
    return false;
  }
  // PETSc's options are no part of the inputs, and may have stopped a solve early.
  constexpr double rounding = 1.001;
  const bool is_good =
      record.solution.convergence.residual <= rounding * tolerance ||
      (record.petsc_options ? *record.petsc_options == petsc_options : residual == Residual::preconditioned);
  loose += is_good ? 0 : 1;
  borrowed += is_good && source > 0 && record.solution.error_estimate && !record.has_own_estimate ? 1 : 0;
  return is_good;
}

void SavedSolves::report(const Log &log) const
{
  if (misread > 0)
    log.warn(misread, " saved solves are of a release that passed over the tables' ",
             misses_motion ? "forces and components" : "weights and shots", ", and are done again.");
  if (displaced > 0)
    log.warn(displaced,
             " saved solves are of a release that chose other frequencies for this wavelet and these delays, "
             "and are done again.");
  if (borrowed > 0)
    log.warn(borrowed, " saved solves are of a release that estimated the error of the first source alone. "
                       "They keep its estimate, and may be less accurate.");
  if (loose > 0)
    log.warn(loose, " saved solves stopped short of the present tolerance, and are done again.");
}
} // namespace lsweeps
