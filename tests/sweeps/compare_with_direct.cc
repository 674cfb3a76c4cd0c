// Runs a .prm test: its first source by the sweeps, within its own Maximum iterations, and then by MUMPS.
// The expected values at the receivers are those of a run with Method = direct.

#include "../support.h"

#include <lsweeps/api/parameters.h>
#include <lsweeps/api/survey_input.h>

using namespace lsweeps;
using namespace lsweeps::testing;

int main(int /*argc*/, char **argv)
{
  Test test;
  Parameters parameters;
  parameters.read(argv[1]);
  Job job = parameters.job();
  const Survey survey = read_survey(job, MediumAndMesh(job.settings, test.comm, Log()).medium.domain(),
                                    MPI_COMM_WORLD, nullptr);
  job.settings.discretization.estimate_error = false;
  // As the program does, so that the absorbing layers are those of this survey.
  const auto solve_first = [&]
  {
    const Simulation simulation(job.settings, MPI_COMM_WORLD);
    return Problem(simulation.plan(job.survey.frequencies[0], survey))
        .solve({survey.sources[0]}, survey.receivers)[0];
  };
  const Solution sweeps = solve_first();
  test.holds(
      text(sweeps.convergence.iterations, " iterations, of at most ", job.settings.solver.maximum_iterations),
      sweeps.convergence.converged);
  for (std::size_t i = 0; i < survey.receivers.size(); ++i)
    test.print("u", point_text(survey.receivers[i], job.settings.dimension), " = ",
               rounded(sweeps.values[i].real(), 4), ", ", rounded(sweeps.values[i].imag(), 4));
  job.settings.solver = {};
  job.settings.solver.method = Method::direct;
  test.noise_at_most("difference from MUMPS", relative_error(sweeps.values, solve_first().values), 1e-4);
}
