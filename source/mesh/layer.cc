#include <lsweeps/mesh/layer.h>

#include <cmath>

namespace lsweeps
{
namespace
{
/// How many times finer the steps are than the finest at which a polynomial profile still does well.
double fineness(double wavelengths_per_step)
{
  return std::max(1., 1 / (40 * wavelengths_per_step));
}
} // namespace

double LayerProfile::growth_steps(double wavelengths_per_step)
{
  return 6 * std::log(fineness(wavelengths_per_step));
}

LayerProfile::LayerProfile(double width, double wavenumber, double strength, double wavelengths_per_step,
                           double exponent)
    : width(width), exponent(exponent), growth(std::log(fineness(wavelengths_per_step)))
{
  constexpr int pieces = 1000;
  double integral = 0;
  amplitude = 1;
  for (int i = 0; i < pieces; ++i)
    integral += excess((i + .5) * width / pieces).real() * width / pieces;
  amplitude = Complex(1 - std::exp(-growth), 1) * strength / (2 * wavenumber * integral);
}

Complex LayerProfile::excess(double depth) const
{
  const double t = std::min(depth / width, 1.);
  return amplitude * std::exp(exponent * std::log(t) + growth * t);
}

Complex Stretch::operator()(int axis, double x) const
{
  Complex s = 1;
  for (const Layer &layer : layers[axis])
    if (const double depth = layer.side * (x - layer.start); depth > 0)
      s += layer.profile.excess(depth);
  return s;
}

bool Stretch::touches(const Box &box) const
{
  for (int axis = 0; axis < 3; ++axis)
    for (const Layer &layer : layers[axis])
      if (layer.side * ((layer.side > 0 ? box.upper : box.lower)[axis] - layer.start) >
          1e-6 * box.extent(axis))
        return true;
  return false;
}
} // namespace lsweeps
