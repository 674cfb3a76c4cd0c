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

double LayerShape::growth_steps(double wavelengths_per_step)
{
  return 6 * std::log(fineness(wavelengths_per_step));
}

LayerShape LayerShape::smooth(int steps, double wavelengths_per_step)
{
  return {steps < 8 ? 2. : 3., std::log(fineness(wavelengths_per_step)),
          1 - 1 / fineness(wavelengths_per_step)};
}

LayerProfile::LayerProfile(double width, double wavenumber, double strength, const LayerShape &shape)
    : width(width), shape(shape)
{
  // The integral of t^exponent exp(growth t) from 0 to 1, by the series of the exponential.
  double integral = 0;
  double term = 1;
  for (int n = 1; term > 1e-17 * integral; ++n)
  {
    integral += term / (shape.exponent + n);
    term *= shape.growth / n;
  }
  amplitude = Complex(shape.real_share, 1) * strength / (2 * wavenumber * width * integral);
}

Complex LayerProfile::excess(double depth) const
{
  const double t = std::min(depth / width, 1.);
  return amplitude * std::exp(shape.exponent * std::log(t) + shape.growth * t);
}

Complex Stretch::operator()(int axis, double x) const
{
  Complex excess = 0;
  for (const Layer &layer : layers[axis])
    if (const double depth = layer.side * (x - layer.start); depth > 0)
      excess += layer.profile.excess(depth);
  return 1. + excess * std::conj(phase);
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
