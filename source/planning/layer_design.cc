#include <lsweeps/planning/layer_design.h>

namespace lsweeps
{
namespace
{
/// A medium that varies bends rays, so these are always allowed for: the cosine of 70 degrees.
constexpr double steepest_flattest = .35;
/// Steps between DoFs.
constexpr int thickest = 64;
/// Exponents and growths; each is tried with the least real part and with this one, which damps evanescent
/// waves.
constexpr std::array<std::array<double, 2>, 10> profiles{
    {{0, 3}, {0, 0}, {0, 1.5}, {0, 4.5}, {1, 1.5}, {1, 3}, {2, 0}, {2, 2}, {3, 0}, {3, 3}}};
constexpr double damping_real_share = .7;
/// In a layer for a wide band of wavenumbers the stretch grows geometrically, so that each cell serves its
/// part of the band. These are its logarithm's steps from cell to cell, per unit of the degree's root.
constexpr std::array<double, 5> growths_per_cell{.15, .3, .45, .6, .8};
constexpr double most_growth = 14;
/// The band of a layer ends at the wave that it damps by exp(-band_damping). It counts as wide if that wave
/// advances this many times more slowly than the flattest ray.
constexpr double band_damping = 6;
constexpr double wide_band = 2.5;
/// ln(1/R) of the flattest echo from the wall behind the layer.
constexpr std::array<double, 7> dampings{6.5, 8, 5, 10, 4, 12.5, 2.5};
/// A strength is raised by this factor until it gives its damping, or comes near the greatest.
constexpr double strength_step = 1.1;
constexpr double near_greatest_strength = 9e5;
/// The evanescent waves of a ray are sampled at these multiples of its Fresnel zone.
constexpr std::array<double, 3> evanescent_zones{1, 2, 4};
/// The half-width of a stop band, in radians per cell.
constexpr double stop_band_radians = .25;
/// The layers that are tried grow in thickness by one cell and this share of their cells.
constexpr int cells_per_further_cell = 4;
/// A thicker layer must reflect less than this share of the best one's echo. Beyond so many grid steps the
/// search ends at the first that does not, unless a wide band's echo is still above `loud_echo`.
constexpr double worthwhile_share = .85;
constexpr int patient_steps = 20;
constexpr double loud_echo = .1;

/// A cell of length 1 in one dimension, condensed onto its two ends.
struct Condensed
{
  Complex first;
  Complex coupling;
  Complex last;
};

Condensed condense(const Element &element, const Complex *stretch, Complex wavenumber)
{
  const int n = element.n;
  std::array<std::array<Complex, highest_degree + 2>, highest_degree + 2> matrix;
  // The inner nodes come first.
  const auto node = [&](int i) { return i < n - 2 ? i + 1 : i == n - 2 ? 0 : n - 1; };
  for (int i = 0; i < n; ++i)
    std::fill_n(matrix[i].begin(), n, 0.);
  for (int q = 0; q < n; ++q)
  {
    const Complex stiffness = element.quadrature.weights[q] / stretch[q];
    const Complex mass = element.quadrature.weights[q] * wavenumber * wavenumber * stretch[q];
    const double *values = &element.values[std::size_t(q) * n];
    const double *slopes = &element.gradients[std::size_t(q) * n];
    for (int i = 0; i < n; ++i)
      for (int j = i; j < n; ++j)
        matrix[i][j] +=
            slopes[node(i)] * slopes[node(j)] * stiffness - values[node(i)] * values[node(j)] * mass;
  }
  for (int k = 0; k < n - 2; ++k)
    for (int i = k + 1; i < n; ++i)
    {
      const Complex factor = matrix[k][i] / matrix[k][k];
      for (int j = i; j < n; ++j)
        matrix[i][j] -= factor * matrix[k][j];
    }
  return {matrix[n - 2][n - 2], matrix[n - 2][n - 1], matrix[n - 1][n - 1]};
}

/// Compares layers of some number of cells. Lengths are in cell sizes.
///
/// A point source's echo has two parts. That from the wall is the field of an image at a complex distance.
/// That from the cells is what their reflection adds to the exact layer's, over the source's plane waves.
class Trial
{
public:
  Trial(const LayerDemand &demand, const Element &element, int cells, std::optional<double> strength)
      : strength(strength), most_strength(demand.most_strength), least_real_share(demand.least_real_share),
        element(element), cells(cells), fast(demand.wavenumbers.low * demand.cell_size),
        stated(demand.stated_wavenumber * demand.cell_size),
        across(demand.clearance / demand.cell_size + 2 * cells),
        path(std::max(demand.path / demand.cell_size, across / steepest_flattest))
  {
    // Wavenumbers across the layer. A ray stands for those within a Fresnel zone, evanescent ones too.
    const double zone = std::min(std::sqrt(2 * fast / path), steepest_flattest * fast);
    const double least = std::max(fast * across / std::hypot(across, path), zone / 2);
    // The stride mixes their order, so that a poor layer is found out early.
    constexpr int samples = 10;
    constexpr int stride = 3;
    for (int i = 0; i < samples; ++i)
      add_wave(least * std::pow(demand.wavenumbers.high * demand.cell_size / least,
                                (samples - 1. - i * stride % samples) / (samples - 1)),
               1);
    for (const double zones : evanescent_zones)
      add_wave({0, zones * zone},
               .5 / (zones * zones) * std::exp(-zones * zone * demand.clearance / demand.cell_size));

    for (const auto &[exponent, growth] : profiles)
      if (exponent >= 2 || demand.may_jump)
        shapes.push_back({exponent, growth});
    const double end_of_band = band_damping * stated / strength.value_or(0);
    is_wide = wide_band * end_of_band < least;
    if (!is_wide)
      return;
    for (int octave = 0; std::ldexp(end_of_band, octave) < fast; ++octave)
    {
      const double k = std::ldexp(end_of_band, octave);
      add_wave(k, 1);
      add_wave({0, k}, std::exp(-k * demand.clearance / demand.cell_size));
    }
    for (const double step : growths_per_cell)
      for (const double exponent : {0., 1., 2.})
        if (exponent >= 2 || demand.may_jump)
          shapes.push_back({exponent, std::min(most_growth, step * std::sqrt(element.n - 1) * cells)});
  }

  std::pair<SideLayer, double> best() const
  {
    std::pair<SideLayer, double> found{{}, infinity};
    for (const double damping : Span<const double>(dampings).part(0, strength ? 1 : dampings.size()))
      for (const double real_share : {least_real_share, damping_real_share})
        for (const auto &[exponent, growth] : shapes)
          if (real_share == damping_real_share || !is_wide)
          {
            const SideLayer layer{cells,
                                  strength ? *strength : strength_for(damping, real_share),
                                  {exponent, growth, real_share}};
            const double wall = std::exp(-image_phase(layer.strength, real_share).imag());
            if (const double echo = wall + worst_reflection(layer, found.second - wall);
                echo < found.second || found.first.cells == 0)
              found = {layer, echo};
          }
    return found;
  }

private:
  struct Wave
  {
    Complex wavenumber;
    /// Of the discrete wave that runs on for ever.
    Complex admittance;
    double weight;
  };

  void add_wave(Complex k, double weight)
  {
    // Near a stop band the mesh itself reflects, whatever the layer.
    if (const double band = pi * std::round(k.real() / pi);
        band > 0 && std::abs(k.real() - band) < stop_band_radians)
      k = band - stop_band_radians;
    const std::vector<Complex> unstretched(element.n, 1.);
    const Condensed cell = condense(element, unstretched.data(), k);
    const Complex exact = Complex(0, -1) * k;
    const Complex ratio =
        std::sqrt((cell.first * cell.last - cell.coupling * cell.coupling) / (exact * exact));
    waves.push_back({k, ratio * exact, weight});
  }

  /// Twice the layer's complex thickness, less its real one.
  Complex added_way(double strength, double real_share) const
  {
    return Complex(real_share, 1) * strength / stated;
  }

  Complex image_phase(double strength, double real_share) const
  {
    return fast * std::sqrt(path * path + std::pow(across + added_way(strength, real_share), 2));
  }

  double strength_for(double damping, double real_share) const
  {
    double strength = damping * stated / fast;
    while (image_phase(strength, real_share).imag() < damping && strength < near_greatest_strength)
      strength *= strength_step;
    return std::min(strength, most_strength);
  }

  /// Or any that is above `enough`.
  double worst_reflection(const SideLayer &layer, double enough) const
  {
    const LayerProfile profile(cells, stated, layer.strength, layer.shape);
    std::vector<Complex> stretch;
    for (int cell = 0; cell < cells && enough > 0; ++cell)
      for (const double x : element.quadrature.points)
        stretch.push_back(cell + x > 0 ? 1. + profile.excess(cell + x) : 1.);
    double worst = 0;
    for (auto wave = waves.begin(); wave != waves.end() && worst < enough; ++wave)
    {
      Complex admittance = 0;
      for (int cell = cells - 1; cell >= 0; --cell)
      {
        const Condensed c = condense(element, &stretch[std::size_t(cell) * element.n], wave->wavenumber);
        admittance = cell == cells - 1 ? c.first : c.first - c.coupling * c.coupling / (c.last + admittance);
      }
      const Complex exact = -std::exp(Complex(0, 1) * wave->wavenumber *
                                      (2. * cells + added_way(layer.strength, layer.shape.real_share)));
      worst = std::max(
          worst,
          wave->weight * std::abs((wave->admittance - admittance) / (wave->admittance + admittance) - exact));
    }
    return worst;
  }

  std::optional<double> strength;
  double most_strength;
  double least_real_share;
  const Element &element;
  int cells;
  /// Wavenumbers: of the fastest wave, and that for which strengths are stated.
  double fast;
  double stated;
  /// The flattest ray's way to the wall and back, and along it.
  double across;
  double path;
  std::vector<Wave> waves;
  /// The exponents and growths to try.
  std::vector<std::array<double, 2>> shapes;
  bool is_wide = false;
};

SideLayer fewest_cells(const LayerDemand &demand, const Element &element, std::optional<double> strength)
{
  const int degree = element.n - 1;
  std::pair<SideLayer, double> best{{}, infinity};
  const int fewest = std::max((degree + 2) / degree, std::min(demand.least_cells, thickest / degree));
  for (int cells = fewest; cells * degree <= thickest && best.second > demand.reflection;
       cells += 1 + cells / cells_per_further_cell)
  {
    const std::pair<SideLayer, double> next = Trial(demand, element, cells, strength).best();
    // The mesh's own error, or a stated strength, sets a floor.
    if (next.second < worthwhile_share * best.second || best.first.cells == 0)
      best = next;
    // A wide band gains nothing until the cells are nearly enough.
    else if (cells * degree > patient_steps && (!strength || demand.strength || best.second < loud_echo))
      break;
  }
  return best.first;
}
} // namespace

SideLayer design_sponge(const LayerDemand &demand)
{
  // The loss rises with the cube of the depth, so a wave whose wavenumber across a sponge of the length L is
  // k comes back with about reflecting_radians^3 / (k L)^3 of its amplitude.
  constexpr double reflecting_radians = 2.2;
  constexpr int rounds = 20;
  const double radians = reflecting_radians / std::cbrt(demand.reflection);
  double length = radians / demand.wavenumbers.low;
  for (int round = 0; round < rounds; ++round)
    length = std::sqrt(length * radians / demand.wavenumbers.low *
                       std::hypot(1., demand.path / (demand.clearance + 2 * length)));
  const double strength = demand.strength.value_or(
      std::max(demand.least_strength, length * demand.stated_wavenumber / LayerProfile::sponge_length));
  length = strength * LayerProfile::sponge_length / demand.stated_wavenumber;

  // The stretch sets in where the shortest waves have died, which is the sooner, the more of them the sponge
  // spans.
  constexpr double dying_radians = 12;
  constexpr LayerShape shape{4, 0, 0, true};
  const double unstretched =
      std::min(1., std::pow(dying_radians / (length * demand.wavenumbers.high), .25) + .15);
  return {demand.cells.value_or(
              std::max(demand.least_cells, int(std::ceil(unstretched * length / demand.cell_size)))),
          strength, shape};
}

SideLayer design_layer(const LayerDemand &demand, const Element &element)
{
  // More cells than this change nothing in the choice, and would only take long.
  const auto best_of = [&](int cells, std::optional<double> strength)
  { return Trial(demand, element, std::min(cells, thickest), strength).best().first; };
  const auto choose = [&](std::optional<double> strength)
  { return demand.cells ? best_of(*demand.cells, strength) : fewest_cells(demand, element, strength); };
  SideLayer layer = choose(demand.strength);
  if (!demand.strength && layer.strength < demand.least_strength)
    layer = choose(std::min(demand.least_strength, greatest_strength));
  const int cells = demand.cells.value_or(std::max(layer.cells, demand.least_cells));
  // The shape is the best for the strength alone, so that stating both repeats the layer.
  layer = best_of(cells, layer.strength);
  layer.cells = cells;
  return layer;
}
} // namespace lsweeps
