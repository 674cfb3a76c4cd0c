// Runs a .prm test: its first source by the sweeps, within its own Maximum iterations, and then by MUMPS.

#include "support.h"

#include <lsweeps/app/parameters.h>
#include <lsweeps/app/survey.h>

using namespace lsweeps;
using namespace lsweeps::testing;

int main(int argc, char **argv)
{
  Test test(argc, argv);
  Parameters parameters;
  parameters.read(argv[1]);
  Job job = parameters.job();
  const Survey survey(job, MediumAndMesh(job.settings, test.comm, Log()).medium.domain(), test.comm, Log());
  const Solution sweeps = solve(job.settings, job.survey.frequencies[0], survey.sources[0], survey.receivers);
  test.holds(text("converges within ", job.settings.solver.maximum_iterations, " iterations"),
             sweeps.convergence.converged);
  job.settings.solver = {};
  job.settings.solver.method = Method::direct;
  test.at_most(
      "difference from MUMPS",
      relative_error(
          sweeps.values,
          solve(job.settings, job.survey.frequencies[0], survey.sources[0], survey.receivers).values),
      1e-4);
}
