#pragma once

#include <lsweeps/base/tensor.h>

#include <optional>

namespace lsweeps
{
/// exp(i k d.x) in the uniform medium that surrounds the domain; or, with an `order`, the factor of cos(order
/// phi) in that, up to the factor 2 above the order 0: i^order J_order(k d_x x) exp(i k d_z z).
struct PlaneWave
{
  struct Value
  {
    Complex value;
    std::array<Complex, 3> gradient;

    Complex slope_along(const Point &v) const
    {
      return gradient[0] * v[0] + gradient[1] * v[1] + gradient[2] * v[2];
    }
  };

  Value at(const Point &point) const;
  Complex operator()(const Point &point) const { return at(point).value; }

  Point direction;
  Complex wavenumber;
  std::optional<int> order = {};
};

/// J_order(z) and its derivative. The standard library's takes no complex argument.
std::array<Complex, 2> bessel_j(int order, Complex z);
} // namespace lsweeps
