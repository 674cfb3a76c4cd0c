// Quadrature and projection against integrals that are known.

#include "../support.h"

#include <lsweeps/equations/acoustic/projection.h>

using namespace lsweeps;
using namespace lsweeps::testing;

int main()
{
  Test test;
  double worst = 0;
  for (int degree = 1; degree <= highest_degree; ++degree)
    for (const Quadrature kind : {Quadrature::gauss, Quadrature::lobatto, Quadrature::blended})
      for (int exponent = 0; exponent <= 2 * degree + (kind == Quadrature::gauss ? 1 : -1); ++exponent)
      {
        const Rule rule = Element(2, degree, kind).quadrature;
        double sum = 0;
        for (int q = 0; q <= degree; ++q)
          sum += rule.weights.at(q) * std::pow(rule.points.at(q), exponent);
        worst = std::max(worst, std::abs(sum - 1. / (exponent + 1)));
      }
  test.at_most("error of the rules on polynomials of their order", worst, 1e-13);
  test.at_most(
      "distance of the blended point of degree 1 from (1 + sqrt(2/3))/2",
      std::abs(Element(2, 1, Quadrature::blended).quadrature.points[1] - (1 + std::sqrt(2. / 3)) / 2), 1e-14);

  Settings settings = unit_box(2);
  settings.medium.density.expression = "if(x < 0.5, 1, 1000)";
  const MediumAndMesh model(settings, test.comm, Log());
  const Element element(2, 4, Quadrature::blended);
  Cell cell{{{0, 0, 0}, {1, 1, 0}}};
  Projection projection(element, model.medium, 1);
  projection.project(cell);
  test.at_most("at a jump of 1000, error of the mean of 1/rho",
               std::abs(std::inner_product(inverse_density_of(cell).begin(), inverse_density_of(cell).end(),
                                           element.weights.begin(), 0.) -
                        .5005),
               1e-6);
  test.at_least("and its least value",
                *std::min_element(inverse_density_of(cell).begin(), inverse_density_of(cell).end()), 4e-4);
}
