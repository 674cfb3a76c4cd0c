#include <lsweeps/element/staggering.h>

#include <cmath>

namespace lsweeps
{
namespace
{
/// The blended quadrature of degree p doubles the squared norm of P_p, and is exact otherwise. The rule of
/// these elements has one more point, so the factor goes into the shape functions.
constexpr double blended_mass = 2;

/// Returns the coefficients on P_degree of the shape functions, or of their derivatives.
Rule::Values legendre_coefficients(const Element &element, int degree, bool of_derivatives)
{
  const Rule gauss(element.n, 0);
  Rule::Values sums{};
  for (int q = 0; q < element.n; ++q)
  {
    const double x = gauss.points[q];
    const Rule::Values shapes =
        of_derivatives ? element.nodes.lagrange_derivatives(x) : element.nodes.lagrange(x);
    for (int i = 0; i < element.n; ++i)
      sums[i] += (2 * degree + 1) * gauss.weights[q] * shifted_legendre(degree, x) * shapes[i];
  }
  return sums;
}
} // namespace

double shifted_legendre(int degree, double x)
{
  return std::legendre(degree, std::clamp(2 * x - 1, -1., 1.));
}

StaggeredShapes::StaggeredShapes(const Element &element, Span<const double> points, Role role)
{
  const int p = element.n - 2;
  LSWEEPS_ASSERT(p >= 1);
  const Rule::Values on_p = legendre_coefficients(element, p, false);
  const Rule::Values on_q = legendre_coefficients(element, p + 1, false);
  const Rule::Values slopes_on_p = legendre_coefficients(element, p, true);
  const double scale = std::sqrt(blended_mass);
  for (const double x : points)
  {
    const Rule::Values whole = element.nodes.lagrange(x);
    const Rule::Values slopes = element.nodes.lagrange_derivatives(x);
    for (int i = 0; i < element.n; ++i)
      if (role == Role::along)
      {
        // P_(p+1) - P_(p-1) vanishes at both ends, so the values stay continuous without it.
        values.push_back(whole[i] - on_q[i] * (shifted_legendre(p + 1, x) - shifted_legendre(p - 1, x)) +
                         (scale - 1) * on_p[i] * shifted_legendre(p, x));
        gradients.push_back(slopes[i]);
      }
      else
      {
        values.push_back(whole[i] - on_q[i] * shifted_legendre(p + 1, x) - on_p[i] * shifted_legendre(p, x));
        gradients.push_back(slopes[i] + (1 / scale - 1) * slopes_on_p[i] * shifted_legendre(p, x));
      }
  }
}

DivergenceShapes::DivergenceShapes(const Element &element)
    : element(element), on_p(legendre_coefficients(element, element.n - 2, false)),
      on_q(legendre_coefficients(element, element.n - 1, false)),
      slopes_on_p(legendre_coefficients(element, element.n - 2, true))
{
}

std::array<Rule::Values, 2> DivergenceShapes::at(double x) const
{
  std::array<Rule::Values, 2> shapes{element.nodes.lagrange(x), element.nodes.lagrange_derivatives(x)};
  const double of_p = shifted_legendre(element.n - 2, x);
  const double of_q = shifted_legendre(element.n - 1, x);
  for (int i = 0; i < element.n; ++i)
  {
    shapes[0][i] -= on_p[i] * of_p + on_q[i] * of_q;
    shapes[1][i] -= slopes_on_p[i] * of_p;
  }
  return shapes;
}

Tops::Tops(const Element &element, Role role)
{
  const int p = element.n - 2;
  const Rule::Values on_p = legendre_coefficients(element, p, false);
  const Rule::Values on_q = legendre_coefficients(element, p + 1, false);
  if (role == Role::along)
  {
    Top &top = all.emplace_back(Top{{}, on_q, element.n / 2});
    for (int i = 0; i < element.n; ++i)
      top.values[i] =
          shifted_legendre(p + 1, element.nodes.points[i]) - shifted_legendre(p - 1, element.nodes.points[i]);
    return;
  }
  for (const int side : {0, 1})
  {
    Top &top = all.emplace_back(Top{{}, {}, side * (element.n - 1)});
    const double sign_p = shifted_legendre(p, side);
    const double sign_q = shifted_legendre(p + 1, side);
    for (int i = 0; i < element.n; ++i)
    {
      const double x = element.nodes.points[i];
      top.values[i] = (sign_p * shifted_legendre(p, x) + sign_q * shifted_legendre(p + 1, x)) / 2;
      top.measure[i] = sign_p * on_p[i] + sign_q * on_q[i];
    }
  }
}
} // namespace lsweeps
