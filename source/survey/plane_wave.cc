#include <lsweeps/survey/plane_wave.h>

namespace lsweeps
{
std::array<Complex, 2> bessel_j(int order, Complex z)
{
  if (std::abs(z) < 1e-12)
    return {order == 0 ? 1. : order == 1 ? z / 2. : 0., order == 1 ? .5 : 0.};
  // Miller's recurrence, down from an order at which J has long decayed. The sum of turn^n J_n over all
  // integers n is exp(turn z), and with this turn it does not cancel.
  const Complex turn(0, z.imag() > 0 ? -1 : 1);
  const double size = std::max<double>(order, std::abs(z));
  const Complex inverse = 2. / z;
  Complex above = 0;
  Complex value = 1;
  Complex sum = 0;
  std::array<Complex, 2> pair{};
  for (int n = int(size + 8 * std::cbrt(size)) + 10; n >= 0; --n)
  {
    sum = turn * sum + (n == 0 ? 1. : 2.) * value;
    if (n == order)
      pair = {value, above};
    if (n > 0)
      above = double(n) * inverse * value - above, std::swap(above, value);
    if (constexpr double large = 1e100; std::abs(value.real()) + std::abs(value.imag()) > large)
      for (Complex *part : {&above, &value, &sum, pair.data(), &pair[1]})
        *part /= large;
  }
  const Complex scale = std::exp(turn * z) / sum;
  return {scale * pair[0], scale * (order / 2. * inverse * pair[0] - pair[1])};
}

PlaneWave::Value PlaneWave::at(const Point &point) const
{
  const Complex ik = Complex(0, 1) * wavenumber;
  const int z = dim - 1;
  const Complex plain = std::exp(ik * direction[z] * point[z]);
  const auto [vertical, rise] =
      along_depth ? along_depth(point[z]) : std::array{plain, ik * direction[z] * plain};
  if (order)
  {
    const auto [radial, slope] = bessel_j(*order, wavenumber * direction[0] * point[0]);
    const Complex turn = std::polar(1., pi / 2 * (*order % 4));
    return {turn * radial * vertical,
            {turn * wavenumber * direction[0] * slope * vertical, turn * radial * rise, 0}};
  }
  const Complex level = std::exp(ik * (direction[0] * point[0] + (dim == 3 ? direction[1] * point[1] : 0)));
  Value result{level * vertical, {}};
  for (int axis = 0; axis < dim; ++axis)
    result.gradient[axis] = axis == z ? level * rise : ik * direction[axis] * result.value;
  return result;
}
} // namespace lsweeps
