#include <lsweeps/krylov/petsc.h>
#include <lsweeps/krylov/petsc_options.h>

namespace lsweeps
{
namespace
{
std::optional<double> number_of(std::string_view option)
{
  const std::string all = petsc_solver_options();
  const std::vector<std::string_view> parts = words(all);
  for (std::size_t i = 0; i + 1 < parts.size(); ++i)
    if (lower_case(parts[i]) == option)
      return parse_number(parts[i + 1]);
  return std::nullopt;
}
} // namespace

std::string petsc_solver_options()
{
  char *listed = nullptr;
  check_petsc(PetscOptionsGetAll(nullptr, &listed));
  const std::string all = listed != nullptr ? listed : "";
  check_petsc(PetscFree(listed));
  std::vector<std::string_view> kept;
  bool is_kept = false;
  for (const std::string_view word : words(all))
  {
    if (const std::string name = lower_case(word); name[0] == '-' && !parse_number(name))
      is_kept = (starts_with(name, "-ksp_") || starts_with(name, "-pc_")) && !contains(name, "_monitor") &&
                !contains(name, "_view") && !contains(name, "_converged_r");
    if (is_kept)
      kept.push_back(word);
  }
  return join(kept, " ");
}

void report_petsc_options(const SolverSettings &settings, const Log &log)
{
  const std::string options = petsc_solver_options();
  if (options.empty())
    return;
  log.line("PETSc's options, which override the parameters: ", printable(options));
  if (number_of("-ksp_rtol") > settings.tolerance || number_of("-ksp_atol") > 0.)
    log.warn("these stop a solve sooner than Solver/Tolerance would. If you did not give them, look in "
             ".petscrc and PETSC_OPTIONS.");
}

SolverSettings with_petsc_options(SolverSettings settings)
{
  if (const std::optional<double> tolerance = number_of("-ksp_rtol"); tolerance > 0. && tolerance < 1.)
  {
    settings.tolerance = *tolerance;
    settings.receiver_tolerance.reset();
  }
  if (const std::optional<double> most = number_of("-ksp_max_it"); most >= 1. && most < 2e9)
    settings.maximum_iterations = int(*most);
  return settings;
}
} // namespace lsweeps
