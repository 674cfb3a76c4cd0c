// Runs a .prm test: its first source by the sweeps, within its own Maximum iterations, and then by MUMPS.
// The expected values at the receivers are those of a run with Method = direct.

#include "support.h"

#include <lsweeps/app/parameters.h>
#include <lsweeps/app/survey_input.h>

using namespace lsweeps;
using namespace lsweeps::testing;

int main(int /*argc*/, char **argv)
{
  Test test;
  Parameters parameters;
  parameters.read(argv[1]);
  Job job = parameters.job();
  const Survey survey =
      read_survey(job, MediumAndMesh(job.settings, test.comm, Log()).medium.domain(), test.comm, Log());
  const Solution sweeps = solve(job.settings, job.survey.frequencies[0], survey.sources[0], survey.receivers);
  test.holds(
      text(sweeps.convergence.iterations, " iterations, of at most ", job.settings.solver.maximum_iterations),
      sweeps.convergence.converged);
  for (std::size_t i = 0; i < survey.receivers.size(); ++i)
    test.print("u", point_text(survey.receivers[i], job.settings.dimension), " = ",
               rounded(sweeps.values[i].real(), 4), ", ", rounded(sweeps.values[i].imag(), 4));
  job.settings.solver = {};
  job.settings.solver.method = Method::direct;
  test.at_most(
      "difference from MUMPS",
      relative_error(
          sweeps.values,
          solve(job.settings, job.survey.frequencies[0], survey.sources[0], survey.receivers).values),
      1e-4);
}
