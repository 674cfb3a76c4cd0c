#pragma once

#include <lsweeps/base/tensor.h>

#include <functional>
#include <optional>

namespace lsweeps
{
/// The incident wave exp(i k d.x), with wavenumber k and unit direction d, in the uniform medium that
/// surrounds the domain. If `order` is set to m, it is instead i^m J_m(k d_x x) exp(i k d_z z). This is the
/// coefficient of cos(m phi) in the wave's azimuthal expansion, apart from a factor of 2 for m > 0.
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
  /// Over a bed, this returns the factor that takes the place of exp(i k d_z z), and its derivative. It holds
  /// the reflected and the transmitted waves too. The last axis of `dim` is z.
  std::function<std::array<Complex, 2>(double z)> along_depth = {};
  int dim = 2;
};

/// Returns the Bessel function J_order(z) and its derivative. The standard library's version takes no complex
/// argument.
std::array<Complex, 2> bessel_j(int order, Complex z);
} // namespace lsweeps
