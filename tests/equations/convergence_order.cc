// Away from the source, the error against the Green's function falls as h^(p+1). Degree 1 has order 2.

#include "../support.h"

using namespace lsweeps;
using namespace lsweeps::testing;

int main()
{
  Test test;
  const Point source{.5, .5, 0};
  const std::vector<Point> receivers = points_away_from(source, .3, 2);
  constexpr double frequency = 8;
  for (int degree = 1; degree <= highest_degree; ++degree)
  {
    Settings settings = unit_box(2);
    settings.solver.patches = {2, 2};
    settings.solver.tolerance = 1e-9;
    settings.domain.absorbing_strength = 30;
    const auto error_with = [&](int cells)
    {
      settings.discretization = {degree, cells * degree / frequency, Quadrature::gauss};
      settings.discretization.estimate_error = false;
      settings.domain.absorbing_cells = cells / 4;
      return green_error(solve(settings, frequency, point_source(source), receivers), receivers, source,
                         frequency, 2);
    };
    const int cells = std::array{0, 160, 64, 48, 32, 20, 20, 16, 12}[degree];
    if (degree <= 4)
      test.at_least(text("degree ", degree, ": order"), std::log2(error_with(cells) / error_with(2 * cells)),
                    degree + .7);
    else
      test.at_most(text("degree ", degree, ": error"), error_with(cells), 1e-3);
  }
}
