// Interval bounds against muparser's values, and the integrals that they guide against known ones.

#include "../support.h"

#include <lsweeps/element/cell_integral.h>

using namespace lsweeps;
using namespace lsweeps::testing;

namespace
{
/// Seeded boxes of many sizes, with points in each.
bool encloses(const std::string &expression)
{
  const Formula formula(expression, 3, "formula");
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform;
  for (int trial = 0; trial < 300; ++trial)
  {
    const double size = std::pow(10., 1 - 4 * uniform(random));
    const Point lower{6 * uniform(random) - 3, 6 * uniform(random) - 3, 6 * uniform(random) - 3};
    const Range range = formula.bounds({lower, lower + Point{size, size, size}}).range;
    for (int i = 0; i < 10; ++i)
      if (const double value =
              formula(lower + size * Point{uniform(random), uniform(random), uniform(random)});
          value < range.low - 1e-9 * std::abs(value) || value > range.high + 1e-9 * std::abs(value))
        return false;
  }
  return !formula.is_only_sampled();
}

double relative_error_of_integral(const Formula &formula, int dim, double exact)
{
  Integrand integrand;
  integrand.values = [&](const Point &point, Span<double> value) { value[0] = formula(point); };
  integrand.roughness = [&](const Box &box) { return formula.bounds(box).roughness; };
  const TestFunctions one{1, 4, [](double, Span<double> value) { value[0] = 1; }, false};
  return std::abs(CellIntegral(dim)(integrand, one)[0] / exact - 1);
}
} // namespace

int main()
{
  Test test;
  for (const char *expression :
       {"-x^2 + 2^-y * z / (1 + x^2) - 3e-1 * (x - y)^3", "x < y ? sin(3 * z) : z >= 1 ? cos(x * y) : -pi",
        "if((x > 0) && (y <= z) || (z == 1), 1, 2)",
        "if((x > 0) & (y > 0) | (z > 2), x, y) + if(x / 3, 1, 2)",
        "min(x, y, z) + max(abs(x), 1) + sum(x, y)", "exp(-x^2 / 0.01) + tanh(5 * y) + erfc(z)",
        "sqrt(x^2 + 1) * log(2 + y^2) - log10(1 + z^2) + pow(1 + x^2, z)",
        "floor(x) + ceil(y) * int(z) - sign(x) + rint(y)",
        "atan2(x, y) + atan(z) + tan(x / 9) + cosh(y) - sinh(z) + acos(sin(x))", "2^x^2 / 9 - x / y / z"})
    test.holds(text("bounds enclose ", expression), encloses(expression));

  for (const double radius : {.3, 1e-2, 1e-5})
  {
    const std::string squared = "(x - 0.41)^2 + (z - 0.57)^2";
    const std::string name = text("radius ", radius, ": error of a ");
    test.at_most(name + "disc",
                 relative_error_of_integral({text("if(", squared, " < ", radius, "^2, 1, 0)"), 2, ""}, 2,
                                            pi * radius * radius),
                 2e-3);
    test.at_most(
        name + "ball",
        relative_error_of_integral({text("if(", squared, " + (y - 0.5)^2 < ", radius, "^2, 1, 0)"), 3, ""}, 3,
                                   4 * pi / 3 * std::pow(radius, 3)),
        1e-2);
    test.at_most(name + "peak",
                 relative_error_of_integral({text("exp(-16 * (", squared, ") / ", radius, "^2)"), 2, ""}, 2,
                                            pi * radius * radius / 16),
                 2e-3);
  }
  test.at_most("error of a thin sloping sheet",
               relative_error_of_integral({"abs(z - 0.3 - x / 4) < 1e-4", 2, ""}, 2, 2e-4), 2e-3);
  test.at_most("error of a caller's disc",
               relative_error_of_integral(Formula(
                                              [](const Point &p) {
                                                return length(p - Point{.41, .57, 0}) < .3 ? 1. : 0.;
                                              }),
                                          2, pi * .09),
               1e-2);
}
