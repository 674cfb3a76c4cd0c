#include <lsweeps/base/assert.h>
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

/// Of t^exponent exp(growth t) from 0 to `end`, by the series of the exponential.
double integral_of(const LayerShape &shape, double end)
{
  double integral = 0;
  double term = std::pow(end, shape.exponent + 1);
  for (int n = 1; term > 1e-17 * integral; ++n)
  {
    integral += term / (shape.exponent + n);
    term *= end * shape.growth / n;
  }
  return integral;
}
} // namespace

double LayerShape::growth_steps(double wavelengths_per_step)
{
  return 6 * std::log(fineness(wavelengths_per_step));
}

LayerShape LayerShape::smooth(int steps, double wavelengths_per_step, double least_real_share)
{
  return {steps < 8 ? 2. : 3., std::log(fineness(wavelengths_per_step)),
          std::max(least_real_share, 1 - 1 / fineness(wavelengths_per_step))};
}

double LayerShape::smooth_strength(int steps, double wavelengths)
{
  constexpr double weakest = 20;
  constexpr double strongest = 70;
  const double resolved_per_step = steps < 8 ? 1.5 : steps < 10 ? 3 : 4;
  return std::min(steps * resolved_per_step, std::clamp(wavelengths, weakest, strongest));
}

LayerProfile::LayerProfile(double width, double wavenumber, double strength, const LayerShape &shape)
    : width(width), shape(shape)
{
  LSWEEPS_ASSERT(width > 0 && wavenumber > 0 && strength >= 0);
  amplitude =
      shape.is_sponge
          ? std::max(0., sponge_length * strength / (wavenumber * width) - 1) / integral_of(shape, 1)
          : Complex(shape.real_share, 1) * strength / (2 * wavenumber * width * integral_of(shape, 1));
}

double LayerProfile::loss(double depth) const
{
  // With this loss at its end, the way there and back damps a wave by about exp(-strength).
  constexpr double last_loss = 3;
  return shape.is_sponge
             ? last_loss * std::pow((depth + shift(depth).real()) / (width + shift(width).real()), 3)
             : 0;
}

Complex LayerProfile::shift(double depth) const
{
  return amplitude * width * integral_of(shape, std::min(depth / width, 1.)) +
         excess(depth) * std::max(0., depth - width);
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
      excess += layer.profile.excess(depth) * (layer.profile.is_sponge() ? 1 : std::conj(phase));
  return 1. + excess;
}

Stretch::Jacobian Stretch::jacobian(const Point &point, int dim) const
{
  // A diagonal matrix plus `along` n n^T, which the formula of Sherman and Morrison inverts.
  const Point normal = round ? point - round->first.centre : Point{};
  const double depth = round ? length(normal) - round->first.radius : 0;
  const Complex across = depth > 0 ? round->second.shift(depth) * std::conj(phase) / length(normal) : 0;
  const Complex along =
      depth > 0 ? (round->second.excess(depth) * std::conj(phase) - across) / dot(normal, normal) : 0;
  Jacobian result{{}, 1};
  std::array<Complex, 3> scaled{};
  Complex divisor = 1;
  for (int axis = 0; axis < dim; ++axis)
  {
    const Complex diagonal = (*this)(axis, point[axis]) + across;
    result.determinant *= diagonal;
    result.inverse[axis][axis] = 1. / diagonal;
    scaled[axis] = normal[axis] * result.inverse[axis][axis];
    divisor += along * normal[axis] * scaled[axis];
  }
  result.determinant *= divisor;
  for (int a = 0; a < dim && depth > 0; ++a)
    for (int b = 0; b < dim; ++b)
      result.inverse[a][b] -= along / divisor * scaled[a] * scaled[b];
  return result;
}

Complex Stretch::radius(const Point &point, double cell_size) const
{
  Complex shift = 0;
  for (const Layer &layer : layers[0])
    if (const double depth = layer.side * (point[0] - layer.start); depth > 0)
      shift += double(layer.side) * layer.profile.shift(depth) * (layer.profile.is_sponge() ? phase : 1);
  if (const double distance = round ? length(point - round->first.centre) : 0;
      round && distance > round->first.radius)
    shift +=
        round->second.shift(distance - round->first.radius) * (point[0] - round->first.centre[0]) / distance;
  return std::max(point[0], 1e-6 * cell_size) + shift * std::conj(phase);
}

bool Stretch::damps(const Box &box) const
{
  // The domain's layers come before those of a patch.
  for (int axis = 0; axis < 3; ++axis)
    if (const Layer *layer = layer_on(axis, box); layer != nullptr && layer->profile.is_sponge())
      return true;
  return false;
}

Complex Stretch::damping(const Point &point) const
{
  double loss = 0;
  for (int axis = 0; axis < 3; ++axis)
    for (const Layer &layer : layers[axis])
      if (const double depth = layer.side * (point[axis] - layer.start); depth > 0)
        loss += layer.profile.loss(depth);
  // As with a PML, the loss is that which omega^2 would have without the damping of the survey.
  return 1. + Complex(0, loss) * std::conj(phase);
}

bool Stretch::touches(const Box &box) const
{
  if (round && length(box.centre() - round->first.centre) > round->first.radius)
    return true;
  return layer_on(0, box) != nullptr || layer_on(1, box) != nullptr || layer_on(2, box) != nullptr;
}

const Stretch::Layer *Stretch::layer_on(int axis, const Box &box) const
{
  for (const Layer &layer : layers[axis])
    if (layer.side * ((layer.side > 0 ? box.upper : box.lower)[axis] - layer.start) > 1e-6 * box.extent(axis))
      return &layer;
  return nullptr;
}
} // namespace lsweeps
