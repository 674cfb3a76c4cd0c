#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/equations/acoustic/soft_penalty.h>

#include <algorithm>
#include <cmath>

namespace lsweeps
{
namespace
{
/// w_q mu at a point that is held, on a line of length 1. The wall seems to lie its inverse too deep. A
/// stiffer spring would magnify the rounding of the free nodes' values, which a cell that is all soft lacks.
constexpr double held = 1e4;
constexpr double held_in_whole_cell = 1e6;

/// A line is searched for crossings at so many samples per node, and each is then found by bisection.
constexpr int samples_per_node = 4;
constexpr int bisections_of_crossing = 14;
constexpr int most_crossings = 16;

/// Returns the integral from x to 1 of the Legendre polynomial of degree m on [0, 1].
double legendre_integral(int m, double x)
{
  return m == 0 ? 1 - x : (std::legendre(m - 1, 2 * x - 1) - std::legendre(m + 1, 2 * x - 1)) / (4 * m + 2);
}
} // namespace

SoftPenalty::SoftPenalty(const Element &element, const Medium &medium)
    : element(element), medium(medium), region(*medium.soft_region()), compliances(element.n)
{
  // Green's function of -u'' among the polynomials with u(1) = 0, at the quadrature points and then at 0.
  const int n = element.n;
  std::vector<double> points = element.quadrature.points;
  points.push_back(0);
  std::vector<std::vector<double>> green(n + 1, std::vector(n + 1, 1 / held));
  for (int m = 0; m < n - 1; ++m)
    for (int i = 0; i <= n; ++i)
      for (int j = 0; j <= n; ++j)
        green[i][j] += (2 * m + 1) * legendre_integral(m, points[i]) * legendre_integral(m, points[j]);

  // Holding one more point is an update of rank one (Sherman and Morrison).
  for (int q = n - 1; q >= 0; --q)
  {
    compliances[q] = {green[n][n], green[n][q], green[q][q]};
    const std::vector<double> column = green[q];
    for (int i = 0; i <= n; ++i)
      for (int j = 0; j <= n; ++j)
        green[i][j] -= column[i] * column[j] / (column[q] + 1 / held);
  }
}

double SoftPenalty::spring(int q, double wall) const
{
  const Compliance &own = compliances[q];
  const double shift = own.at_face - wall;
  if (shift <= 0)
    return 0;
  // The last point does not count on the next cell to hold the face, since a thin film may end there.
  const double inverse = q == element.n - 1 ? wall - compliances[q - 1].at_face
                                            : own.coupling * own.coupling / shift - own.at_point;
  return 1 / std::max(inverse, 1 / held);
}

std::vector<SoftPenalty::Crossing> SoftPenalty::crossings_on(const Box &line, int axis) const
{
  const Lattice *grid = medium.mass_density().grid();
  const int steps =
      std::max(samples_per_node * element.n,
               grid != nullptr ? int(samples_per_node * line.extent(axis) / grid->spacing[axis]) : 0);
  std::vector<double> samples(steps + 1);
  for (int i = 0; i <= steps; ++i)
    samples[i] = double(i) / steps;
  // A formula's bounds find a film however thin it is.
  const std::vector<double> breaks = find_breaks(
      [&](const Box &part) { return medium.mass_density().bounds(medium.source_of(part), 0).roughness; },
      line, axis, 2 * bisections_of_crossing, most_crossings);
  for (std::size_t i = 1; i < breaks.size(); ++i)
    samples.push_back(((breaks[i - 1] + breaks[i]) / 2 - line.lower[axis]) / line.extent(axis));
  sort_unique(samples);

  const auto is_soft = [&](double x)
  { return region.holds(medium.domain().nearest(line.lower + x * (line.upper - line.lower))); };
  std::vector<Crossing> crossings;
  bool was_soft = is_soft(0);
  for (std::size_t i = 1; i < samples.size(); ++i)
    if (is_soft(samples[i]) != was_soft)
    {
      Range between{samples[i - 1], samples[i]};
      for (int halving = 0; halving < bisections_of_crossing; ++halving)
      {
        const double middle = (between.low + between.high) / 2;
        (is_soft(middle) == was_soft ? between.low : between.high) = middle;
      }
      was_soft = !was_soft;
      crossings.push_back({between.high, was_soft});
    }
  return crossings;
}

std::vector<double> SoftPenalty::springs_on(const std::vector<Crossing> &crossings) const
{
  const int n = element.n;
  const std::vector<double> &points = element.quadrature.points;
  std::vector<double> springs(n);
  for (int q = 0; q < n; ++q)
  {
    const Crossing &nearest =
        *std::min_element(crossings.begin(), crossings.end(),
                          [&](const Crossing &a, const Crossing &b)
                          { return std::abs(a.position - points[q]) < std::abs(b.position - points[q]); });
    springs[q] = nearest.enters ? spring(q, nearest.position) : spring(n - 1 - q, 1 - nearest.position);
  }
  // A film that passes between two points must not let waves through, so it holds the nearer one.
  for (std::size_t i = 1; i < crossings.size(); ++i)
    if (crossings[i - 1].enters)
    {
      const double middle = (crossings[i - 1].position + crossings[i].position) / 2;
      springs[std::min_element(points.begin(), points.end(),
                               [&](double a, double b)
                               { return std::abs(a - middle) < std::abs(b - middle); }) -
              points.begin()] = held;
    }
  return springs;
}

std::vector<float> SoftPenalty::operator()(const Box &cell) const
{
  const Box inside = interior_of(cell);
  const SoftRegion::Share share = region.share_of(medium.source_of(inside));
  if (share == SoftRegion::Share::none)
    return {};

  const int n = element.n;
  const Rule &rule = element.quadrature;
  const auto position_of = [&](int q) { return CellGeometry(element, {inside}).position_at(q); };
  const auto penalty = [&](int q, int axis, double spring)
  { return spring / (rule.weights[element.indices[q][axis]] * std::pow(cell.extent(axis), 2)); };

  // Each point takes after the line along which the surface is nearest. With t_k the distance along axis k,
  // the normal has n_k^2 = t_k^-2 / sum(t^-2), and the Laplacian is the second derivative along k over n_k^2.
  struct Nearest
  {
    double penalty = 0;
    double closeness = 0;
    double sum_of_closeness = 0;
  };
  std::vector<Nearest> nearest(element.size);
  for (int axis = 0, stride = 1; axis < element.dim && share == SoftRegion::Share::part; ++axis, stride *= n)
    for (int first = 0; first < element.size; ++first)
    {
      if (element.indices[first][axis] > 0)
        continue;
      Box line{position_of(first), position_of(first)};
      line.lower[axis] = inside.lower[axis];
      line.upper[axis] = inside.upper[axis];
      const std::vector<Crossing> crossings = crossings_on(line, axis);
      const std::vector<double> springs = crossings.empty() ? std::vector<double>() : springs_on(crossings);
      for (int i = 0; i < count(springs); ++i)
      {
        double distance = 1;
        for (const Crossing &crossing : crossings)
          distance = std::min(distance, std::max(std::abs(crossing.position - rule.points[i]), 1 / held));
        const double closeness = std::pow(distance * cell.extent(axis), -2);
        Nearest &own = nearest[first + i * stride];
        own.sum_of_closeness += closeness;
        if (closeness > own.closeness)
          own = {penalty(first + i * stride, axis, springs[i]), closeness, own.sum_of_closeness};
      }
    }

  std::vector<float> result(element.size, 0.F);
  for (int q = 0; q < element.size; ++q)
    if (const Nearest &own = nearest[q]; own.closeness > 0)
      result[q] = float(own.penalty * own.sum_of_closeness / own.closeness);
    else if (region.holds(medium.domain().nearest(position_of(q))))
      for (int axis = 0; axis < element.dim; ++axis)
        result[q] += float(penalty(q, axis, share == SoftRegion::Share::all ? held_in_whole_cell : held));
  return *std::max_element(result.begin(), result.end()) > 0 ? result : std::vector<float>();
}
} // namespace lsweeps
