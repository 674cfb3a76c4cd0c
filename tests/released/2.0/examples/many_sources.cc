// The first level of the library: describe a problem, set it up once, and solve it for many sources.
//
// A slow lens lies in water. We fire a line of sources, listen at the same points, and check reciprocity:
// the field of source i at point j equals that of source j at point i.

#include <lsweeps/api/problem.h>

#include <deal.II/base/mpi.h>

#include <iostream>

int main(int argc, char **argv)
{
  // This starts MPI, PETSc and p4est, with one thread per rank.
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);

  // The settings mirror the parameter file. A medium may also be any function of position.
  lsweeps::Settings settings;
  settings.domain.lower_corner = {0, 0};
  settings.domain.upper_corner = {2000, 1000};
  settings.medium.wave_speed.function = [](const lsweeps::Point &p)
  { return 1500 - 300 * std::exp(-(std::pow(p[0] - 900, 2) + std::pow(p[1] - 500, 2)) / 4e4); };

  std::vector<lsweeps::Point> points(12);
  std::vector<lsweeps::Source> sources(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
  {
    points[i] = {100 + 160. * double(i), 200 + 50. * double(i), 0};
    sources[i].points = {points[i]};
  }

  // The constructor does the costly part. Told how many sources will come, it can trade set-up against
  // solves.
  lsweeps::Problem problem(settings, 20, MPI_COMM_WORLD, int(sources.size()), &std::cout);
  const std::vector<lsweeps::Solution> solutions = problem.solve(sources, points);

  double asymmetry = 0;
  bool converged = true;
  for (std::size_t i = 0; i < points.size(); ++i)
  {
    converged = converged && solutions[i].convergence.converged;
    for (std::size_t j = 0; j < i; ++j)
      asymmetry = std::max(asymmetry, std::abs(solutions[i].values[j] / solutions[j].values[i] - 1.));
  }
  if (dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
    std::cout << problem.unknowns() << " unknowns; reciprocity holds to " << asymmetry << '\n';
  return converged && asymmetry < 1e-3 ? 0 : 1;
}
