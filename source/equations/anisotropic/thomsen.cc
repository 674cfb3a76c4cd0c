#include <lsweeps/base/tensor.h>
#include <lsweeps/equations/anisotropic/thomsen.h>

namespace lsweeps
{
namespace
{
constexpr double radians_per_degree = pi / 180;

std::array<double, Layout::parts> scalars_of(const Thomsen &at)
{
  const double squared = at.coupling_squared();
  const double size = std::sqrt(std::abs(squared));
  return {2 * at.delta, squared > 0 ? size : 0, squared < 0 ? size : 0, at.beta() - 1};
}
} // namespace

double Thomsen::coupling_squared() const
{
  constexpr double rounding = 2e-7;
  return std::abs(epsilon - delta) > rounding ? 2 * (epsilon - delta) : 0;
}

double Thomsen::squared_speed(double squared_sine) const
{
  // The equation of w gives w = g p s / (s + beta (1 - s)) for the squared sine s.
  const double s = squared_sine;
  return 1 + 2 * delta * s + coupling_squared() * s * s / (s + beta() * (1 - s));
}

Point Thomsen::axis(int dim, std::optional<Parameter> by) const
{
  // A derivative turns the angle on by a right angle.
  const double t = radians_per_degree * tilt + (by == of_tilt ? pi / 2 : 0);
  const double factor = by ? radians_per_degree : 1;
  if (dim == 2)
    return by == of_azimuth ? Point{} : factor * Point{std::sin(t), std::cos(t), 0};
  const double a = radians_per_degree * azimuth + (by == of_azimuth ? pi / 2 : 0);
  return factor *
         Point{std::sin(t) * std::cos(a), std::sin(t) * std::sin(a), by == of_azimuth ? 0 : std::cos(t)};
}

void Layout::expand(const std::array<double, parts> &scalars, const Point &a, const Point &b, double identity,
                    Values &result) const
{
  for (int i = 0; i < 3; ++i)
    for (int j = i; j < 3; ++j)
      if (const int entry = entry_of(i, j); entry < entries())
      {
        const double along = a[i] * b[j] + b[i] * a[j];
        for (int part = 0; part < parts; ++part)
          result[part * entries() + entry] =
              scalars[part] * (part == parts - 1 ? along : (i == j ? identity : 0) - along);
      }
}

void Layout::values(const Thomsen &at, Values &result) const
{
  const std::array<double, parts> scalars = scalars_of(at);
  if (!is_tilted)
  {
    std::copy(scalars.begin(), scalars.end(), result.begin());
    return;
  }
  const Point n = at.axis(dim);
  expand(scalars, n, .5 * n, 1, result);
}

void Layout::slopes(const Thomsen &at, Thomsen::Parameter by, Values &result) const
{
  if (by >= Thomsen::of_tilt)
  {
    result.fill(0);
    if (is_tilted)
      expand(scalars_of(at), at.axis(dim), at.axis(dim, by), 0, result);
    return;
  }
  // The derivative of g by epsilon is 1 / g, and that by delta is its opposite.
  const double squared = at.coupling_squared();
  const double slope = squared == 0 ? 0 : (by == Thomsen::of_epsilon ? 1 : -1) / std::sqrt(std::abs(squared));
  const double horizontal = 1 + 2 * at.epsilon;
  const std::array<double, parts> scalars{
      by == Thomsen::of_delta ? 2. : 0., squared > 0 ? slope : 0, squared < 0 ? -slope : 0,
      by == Thomsen::of_epsilon ? -Thomsen::curvature / (horizontal * horizontal)
                                : (Thomsen::curvature / horizontal - 2 * at.beta()) / (1 + 2 * at.delta)};
  if (is_tilted)
    expand(scalars, at.axis(dim), .5 * at.axis(dim), 1, result);
  else
    std::copy(scalars.begin(), scalars.end(), result.begin());
}

bool is_tilted(const Medium &medium)
{
  const Overview &tilt = medium.further(Thomsen::of_tilt).overview();
  return tilt.least != 0 || tilt.greatest != 0;
}
} // namespace lsweeps
