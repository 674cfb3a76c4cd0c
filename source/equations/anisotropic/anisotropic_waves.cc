#include <lsweeps/base/tensor.h>
#include <lsweeps/equations/anisotropic/anisotropic_waves.h>
#include <lsweeps/equations/anisotropic/thomsen.h>

#include <utility>

namespace lsweeps
{
namespace
{
/// The directions, from the axis to its normal, in which the phase speed is sampled.
constexpr int directions = 9;
/// Where the angles range over more degrees than this, the axis may point anywhere.
constexpr double widest_turn = 15;

/// The speeds near one point, over c.
struct SpeedFactors
{
  double least = 1;
  double greatest = 1;
  Point along{1, 1, 1};
};

/// The speed in each direction rises with epsilon and with delta, so the ends of their ranges bound it.
SpeedFactors factors_between(const Thomsen &low, const Thomsen &high, int dim)
{
  static const std::array<Complex, directions> turns = []
  {
    std::array<Complex, directions> all;
    for (int i = 0; i < directions; ++i)
      all[i] = std::polar(1., pi / 2 * i / (directions - 1));
    return all;
  }();
  const bool has_axis = high.tilt - low.tilt + high.azimuth - low.azimuth < widest_turn;
  const Point n = Thomsen{0, 0, (low.tilt + high.tilt) / 2, (low.azimuth + high.azimuth) / 2}.axis(dim);
  Point sines;
  for (int axis = 0; axis < 3; ++axis)
    sines[axis] = std::sqrt(std::max(0., 1 - n[axis] * n[axis]));
  double least = 1;
  double greatest = 1;
  Point slownesses{};
  for (const Complex turn : turns)
  {
    const double squared = low.squared_speed(turn.imag() * turn.imag());
    least = std::min(least, squared);
    greatest = std::max(greatest, high.squared_speed(turn.imag() * turn.imag()));
    for (int axis = 0; axis < 3; ++axis)
    {
      const double cosine = has_axis ? std::abs(n[axis]) * turn.real() + sines[axis] * turn.imag() : 1;
      slownesses[axis] = std::max(slownesses[axis], cosine * cosine / squared);
    }
  }
  return {std::sqrt(least),
          std::sqrt(greatest),
          {1 / std::sqrt(slownesses[0]), 1 / std::sqrt(slownesses[1]), 1 / std::sqrt(slownesses[2])}};
}

const Lattice &lattice_of(const Property &property)
{
  return property.overview().minima.lattice();
}

bool has_lattice(const Property &property, const Lattice &lattice)
{
  const Lattice &own = lattice_of(property);
  return own.shape == lattice.shape && own.origin == lattice.origin && own.spacing == lattice.spacing;
}

/// Returns the range of a property in the part of the domain for which a node of `lattice` stands.
Range range_at(const Property &property, const Lattice &lattice, const MultiIndex &node)
{
  const Overview &overview = property.overview();
  if (property.is_uniform())
    return {overview.least, overview.greatest};
  const bool is_own = has_lattice(property, lattice);
  if (is_own && property.materials().empty())
    return {overview.minima.at(node), overview.maxima.at(node)};
  const Point half = is_own ? Point{} : .5 * lattice.spacing;
  return property.range_near({lattice.point(node) - half, lattice.point(node) + half});
}

/// Returns the component along the axis `along` of the lean of a side whose axis is `across`.
double lean_at(const Thomsen &at, int dim, int across, int along)
{
  const Point n = at.axis(dim);
  if (std::abs(n[across] * n[along]) < Thomsen::rounding)
    return 0;
  // Among the wave vectors k = (1 along the side, t across it), the one that grazes has the least k^2 V^2.
  // The sign of that function's slope is bisected.
  const auto symbol = [&](double t)
  { return (1 + t * t) * at.squared_speed(1 - std::pow(n[along] + t * n[across], 2) / (1 + t * t)); };
  constexpr int halvings = 16;
  constexpr double step = 1e-4;
  Range bracket{-2, 2};
  for (int i = 0; i < halvings; ++i)
  {
    const double t = (bracket.low + bracket.high) / 2;
    (symbol(t + step) > symbol(t - step) ? bracket.high : bracket.low) = t;
  }
  return -(bracket.low + bracket.high) / 2;
}

std::array<Range, 3> leans_of(const Medium &medium, const Lattice &lattice, int dim, int side)
{
  const int across = side / 2;
  MultiIndex face = lattice.shape;
  face[across] = 1;
  const std::size_t nodes = !is_tilted(medium) ? 0 : medium.further_properties_vary() ? product(face) : 1;
  std::array<Range, 3> leans;
  for (std::size_t i = 0; i < nodes; ++i)
  {
    MultiIndex node = unflatten(i, face);
    node[across] = side % 2 * (lattice.shape[across] - 1);
    const auto middle = [&](Thomsen::Parameter p)
    {
      const Range range = range_at(medium.further(p), lattice, node);
      return (range.low + range.high) / 2;
    };
    const Thomsen at{middle(Thomsen::of_epsilon), middle(Thomsen::of_delta), middle(Thomsen::of_tilt),
                     middle(Thomsen::of_azimuth)};
    for (int along = 0; along < dim; ++along)
      if (along != across)
        leans[along].extend(lean_at(at, dim, across, along));
  }
  return leans;
}

const Lattice &finest_lattice(const Medium &medium)
{
  const Lattice *lattice = &lattice_of(medium.wave_speed());
  for (int p = 0; p < Thomsen::parameters; ++p)
    if (const Property &own = medium.further(p);
        !own.is_uniform() && product(lattice_of(own).shape) > product(lattice->shape))
      lattice = &lattice_of(own);
  return *lattice;
}

/// Returns `overview` with other extremes. A layer may be too thin to show on the lattice; its speed then
/// gets the `overall` factors.
Overview with_extremes(Overview overview, const Lattice &lattice, std::vector<float> minima,
                       std::vector<float> maxima, const SpeedFactors &overall)
{
  const std::vector<float> &lows = overview.minima.all_values();
  const std::vector<float> &highs = overview.maxima.all_values();
  const bool hides_least = float(overview.least) < *std::min_element(lows.begin(), lows.end());
  const bool hides_greatest = float(overview.greatest) > *std::max_element(highs.begin(), highs.end());
  overview.least =
      hides_least ? overall.least * overview.least : *std::min_element(minima.begin(), minima.end());
  overview.greatest =
      hides_greatest ? overall.greatest * overview.greatest : *std::max_element(maxima.begin(), maxima.end());
  overview.minima = {lattice, std::move(minima)};
  overview.maxima = {lattice, std::move(maxima)};
  return overview;
}
} // namespace

Waves anisotropic_waves(const Medium &medium, int dim)
{
  const Property &speed = medium.wave_speed();
  const Property &epsilon = medium.further(Thomsen::of_epsilon);
  const Property &delta = medium.further(Thomsen::of_delta);
  const Lattice &lattice = finest_lattice(medium);

  const bool is_elliptic = epsilon.equals(delta, medium.domain());
  const std::size_t size = product(lattice.shape);
  std::vector<float> minima(size);
  std::vector<float> maxima(size);
  std::vector<float> coupled(size);
  std::vector<std::vector<float>> along(dim, minima);
  std::array<double, 2 * Thomsen::parameters> last{};
  SpeedFactors factors;
  for (std::size_t i = 0; i < size; ++i)
  {
    const MultiIndex node = unflatten(i, lattice.shape);
    std::array<double, 2 * Thomsen::parameters> ends{};
    for (int p = 0; p < Thomsen::parameters; ++p)
    {
      const Range range = range_at(medium.further(p), lattice, node);
      ends[p] = range.low;
      ends[Thomsen::parameters + p] = range.high;
    }
    const Thomsen low{ends[0], ends[1], ends[2], ends[3]};
    const Thomsen high{ends[4], ends[5], ends[6], ends[7]};
    if (std::exchange(last, ends) != ends)
      factors = factors_between(low, high, dim);
    const Range c = range_at(speed, lattice, node);
    minima[i] = float(c.low * factors.least);
    maxima[i] = float(c.high * factors.greatest);
    for (int axis = 0; axis < dim; ++axis)
      along[axis][i] = float(c.low * factors.along[axis]);
    coupled[i] = !is_elliptic && (low.epsilon != high.delta || high.epsilon != low.delta) ? 1 : 0;
  }
  // What makes the two differ may be too thin for the overviews.
  if (!is_elliptic && std::count(coupled.begin(), coupled.end(), 1.F) == 0)
    coupled.assign(size, 1);

  const SpeedFactors overall = factors_between({epsilon.overview().least, delta.overview().least},
                                               {epsilon.overview().greatest, delta.overview().greatest}, dim);
  Waves waves{with_extremes(speed.overview(), lattice, std::move(minima), maxima, overall),
              {},
              overall.least,
              GridWindow(lattice, std::move(coupled))};
  for (int axis = 0; axis < dim; ++axis)
    waves.along[axis] = with_extremes(speed.overview(), lattice, std::move(along[axis]), maxima, overall);
  for (int side = 0; side < 2 * dim; ++side)
    waves.leans[side] = leans_of(medium, lattice, dim, side);
  return waves;
}

std::array<Excess, 2> greatest_excesses(const Medium &medium)
{
  const Lattice &lattice = finest_lattice(medium);
  const std::array properties{&medium.further(Thomsen::of_epsilon), &medium.further(Thomsen::of_delta)};
  // Two ranges are those of one and the same region only on their own lattice. Their ends can then be
  // compared.
  const bool are_alike =
      std::all_of(properties.begin(), properties.end(),
                  [&](const Property *own) { return own->is_uniform() || has_lattice(*own, lattice); });
  std::array<Excess, 2> excesses;
  for (std::size_t i = 0; i < product(lattice.shape); ++i)
  {
    const MultiIndex node = unflatten(i, lattice.shape);
    const std::array ranges{range_at(*properties[0], lattice, node), range_at(*properties[1], lattice, node)};
    for (const int first : {0, 1})
    {
      const Range &own = ranges[first];
      const Range &other = ranges[1 - first];
      const double size =
          are_alike ? std::max(own.low - other.low, own.high - other.high) : own.low - other.high;
      if (size > excesses[first].size)
        excesses[first] = {size, lattice.point(node)};
    }
  }
  return excesses;
}
} // namespace lsweeps
