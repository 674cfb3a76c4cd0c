#include <lsweeps/base/simd.h>
#include <lsweeps/base/tensor.h>
#include <lsweeps/equations/anisotropic/thomsen.h>

namespace lsweeps
{
namespace
{
constexpr double radians_per_degree = pi / 180;

/// The sine and the cosine of an angle in degrees. Neighbouring points have nearly the same angle, and then a
/// rotation by Taylor's series costs far less than the two functions do.
class Turn
{
public:
  void set(double degrees)
  {
    // The first term that the series leave out is then under 3e-13.
    constexpr double widest_step = .1;
    if (std::abs(radians_per_degree * degrees - base) > widest_step)
    {
      base = radians_per_degree * degrees;
      of_base = std::polar(1., base);
    }
    const double x = radians_per_degree * degrees - base;
    const double s = x * x;
    const double even = 1 - s * (1. / 2 - s * (1. / 24 - s * (1. / 720)));
    const double odd = x * (1 - s * (1. / 6 - s * (1. / 120 - s * (1. / 5040))));
    cosine = of_base.real() * even - of_base.imag() * odd;
    sine = of_base.imag() * even + of_base.real() * odd;
  }

  double sine = 0;
  double cosine = 1;

private:
  double base = 0;
  Complex of_base = 1;
};

double root_of(double value)
{
  return std::sqrt(value);
}

Doubles root_of(Doubles value)
{
  std::array<double, 4> own;
  store(own.data(), value);
  for (double &entry : own)
    entry = std::sqrt(entry);
  return load<Doubles>(own.data());
}

/// Returns the factors of the four parts of a Layout, for one point or for several.
template <typename Value>
std::array<Value, Layout::parts> scalars_of(Value epsilon, Value delta)
{
  const Value zero{};
  const Value squared = 2 * (epsilon - delta);
  const Value size = root_of(squared < 0 ? -squared : squared);
  return {2 * delta, squared > 2 * Thomsen::rounding ? size : zero,
          squared < -2 * Thomsen::rounding ? size : zero, Thomsen::beta_of(epsilon, delta) - 1};
}
} // namespace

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

void Layout::values(const Samples &samples, Span<double> result) const
{
  const std::size_t points = result.size() / size();
  // Short blocks of points keep the factors in the cache while their products are written.
  constexpr std::size_t block = 64;
  using Row = std::array<double, block>;
  std::array<Row, parts> scalars{};
  std::array<Row, 3> axis{};
  Turn tilt;
  Turn azimuth;
  for (std::size_t first = 0; first < points; first += block)
  {
    const std::size_t length = std::min(block, points - first);
    const auto at = [&](Thomsen::Parameter p, std::size_t i) -> double
    { return samples[p][std::min(first + i, samples[p].size() - 1)]; };
    vectorised(
        [&]
        {
          for (std::size_t i = 0; i < length; i += 4)
          {
            const auto four = [&](Thomsen::Parameter p) {
              return Doubles{at(p, i), at(p, i + 1), at(p, i + 2), at(p, i + 3)};
            };
            const std::array<Doubles, parts> own =
                scalars_of(four(Thomsen::of_epsilon), four(Thomsen::of_delta));
            for (int part = 0; part < parts; ++part)
              store(&scalars[part][i], own[part]);
          }
        });
    for (std::size_t i = 0; i < length && is_tilted; ++i)
    {

      tilt.set(at(Thomsen::of_tilt, i));
      azimuth.set(at(Thomsen::of_azimuth, i));
      axis[0][i] = tilt.sine * azimuth.cosine;
      axis[1][i] = tilt.sine * azimuth.sine;
      axis[dim - 1][i] = tilt.cosine;
    }
    for (int part = 0; part < parts && !is_tilted; ++part)
      std::copy_n(scalars[part].begin(), length, &result[part * points + first]);
    for (int a = 0; a < 3 && is_tilted; ++a)
      for (int b = a; b < 3; ++b)
        for (int part = 0; part < parts && entry_of(a, b) < entries(); ++part)
        {
          const bool is_along = part == parts - 1;
          const double identity = !is_along && a == b ? 1 : 0;
          const double sign = is_along ? 1 : -1;
          Row row;
          vectorised(
              [&]
              {
                for (std::size_t i = 0; i < block; ++i)
                  row[i] = scalars[part][i] * (identity + sign * axis[a][i] * axis[b][i]);
              });
          std::copy_n(row.begin(), length, &result[(part * entries() + entry_of(a, b)) * points + first]);
        }
  }
}

void Layout::slopes(const Thomsen &at, Thomsen::Parameter by, Values &result) const
{
  if (by >= Thomsen::of_tilt)
  {
    result.fill(0);
    if (is_tilted)
      expand(scalars_of(at.epsilon, at.delta), at.axis(dim), at.axis(dim, by), 0, result);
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
