// Full checkerboards in 3D, with edge and corner transfers, against the Green's function and against MUMPS.

#include "../support.h"

using namespace lsweeps;
using namespace lsweeps::testing;

int main()
{
  Test test;
  const Point source{.31, .42, .36};
  const std::vector<Point> receivers = points_away_from(source, .35, 3);
  Settings settings = unit_box(3);
  settings.discretization.points_per_wavelength = 9;
  settings.discretization.estimate_error = false;
  settings.solver.patches = {3, 3, 3};
  const std::array kinds{PatchSolverKind::condensation, PatchSolverKind::diagonalisation};
  for (const PatchSolverKind kind : kinds)
  {
    settings.solver.patch_solver = kind;
    const Solution solution = solve(settings, 4, point_source(source), receivers);
    test.at_most("error against the Green's function", green_error(solution, receivers, source, 4, 3), .02);
    test.at_most("iterations", solution.convergence.iterations, 8);
  }

  settings.medium.wave_speed.expression = "1 + z / 2 + x * y / 4";
  settings.discretization.points_per_wavelength = 6;
  settings.solver.patches = {2, 2, 2};
  settings.domain.absorbing_cells = 1;
  for (const int degree : {1, 2, 3, 5, 8})
  {
    settings.discretization.degree = degree;
    settings.solver.method = Method::direct;
    const Solution direct = solve(settings, 2, point_source(source), receivers);
    settings.solver.method = Method::sweeps;
    double difference = 0;
    for (const PatchSolverKind kind : kinds)
    {
      settings.solver.patch_solver = kind;
      difference =
          std::max(difference,
                   relative_error(solve(settings, 2, point_source(source), receivers).values, direct.values));
    }
    test.at_most(text("degree ", degree, ": difference from MUMPS"), difference, 1e-4);
  }
}
