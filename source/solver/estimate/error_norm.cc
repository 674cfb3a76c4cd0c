#include <lsweeps/base/components.h>
#include <lsweeps/planning/survey_outline.h>
#include <lsweeps/solver/estimate/error_norm.h>
#include <lsweeps/survey/field_points.h>
#include <lsweeps/survey/sheet.h>
#include <lsweeps/system/terrain.h>

#include <numeric>

namespace lsweeps
{
namespace
{
constexpr int points_in_field = 2000;
constexpr std::size_t most_anchors = 64;
/// A receiver's local level is the root mean square over the receivers within this share of its distance from
/// the source. That bridges the nulls of an interference pattern, and follows the decay with range.
constexpr double reach_of_level = .05;
/// Of more receivers than this within that reach in x, an even sample serves.
constexpr std::ptrdiff_t most_neighbours = 256;

/// A lone receiver may lie in a null, as on the plane of a dipole. So its level is at least this share of
/// that over all receivers at about its distance.
constexpr double deepest_null = .1;
/// Motions under this share of a plane wave's are no more than the error of an ordinary mesh.
constexpr double vanishing_motion = .02;

/// In the 2-norm, with weight(i) for place i.
template <typename Weight>
double difference_over(const std::vector<Complex> &one, const std::vector<Complex> &other,
                       const Weight &weight)
{
  double difference = 0;
  double size = 0;
  for (std::size_t i = 0; i < one.size(); ++i)
    if (const double own = weight(i); own > 0)
    {
      difference += own * std::norm(one[i] - other[i]);
      size += own * std::norm(other[i]);
    }
  return relative_to(size, difference);
}

/// For each of the values: their mean square over those whose distance is about its own.
std::vector<double> levels_by_distance(const std::vector<double> &distances,
                                       const std::vector<Complex> &values, std::vector<std::size_t> order)
{
  std::sort(order.begin(), order.end(),
            [&](std::size_t a, std::size_t b) { return distances[a] > distances[b]; });
  // From the far end on, so that the loud values do not drown the faint ones.
  std::vector<double> sums{0};
  for (const std::size_t i : order)
    sums.push_back(sums.back() + std::norm(values[i]));
  std::vector<double> levels(values.size());
  for (const std::size_t own : order)
  {
    const auto first_within = [&](double share)
    {
      return std::partition_point(order.begin(), order.end(),
                                  [&](std::size_t i) { return distances[i] > share * distances[own]; }) -
             order.begin();
    };
    const std::ptrdiff_t first = first_within(1 + reach_of_level);
    const std::ptrdiff_t end = std::max(first_within(1 - reach_of_level), first + 1);
    levels[own] = (sums[end] - sums[first]) / double(end - first);
  }
  return levels;
}
} // namespace

double relative_to(double squared_norm, double squared_difference)
{
  if (squared_difference == 0)
    return 0;
  const double ratio = std::sqrt(squared_difference / squared_norm);
  return std::isfinite(ratio) ? ratio : 1;
}

ErrorNorm::ErrorNorm(const Survey &survey, const MeshPlan &mesh, ErrorMeasure measure)
    : survey(survey), dim(mesh.dim), geometry(mesh.geometry), measure(measure), domain(mesh.domain),
      wavelength(2 * pi * mesh.waves.speed_range[0] / mesh.waves.omega), omega(mesh.waves.omega),
      greatest_impedance(mesh.waves.greatest_density * mesh.waves.speed_range[1]), terrain(mesh.terrain),
      has_solids(mesh.solids != nullptr)
{
}

bool ErrorNorm::judges_field(const Source &source) const
{
  return survey.wants_fields ||
         (survey.receivers.empty() && (!source.plane_wave || survey.far_field_directions.empty()));
}

bool ErrorNorm::is_local(const Source &source) const
{
  return measure == ErrorMeasure::local ||
         (measure == ErrorMeasure::automatic && survey.wants_levels && source.is_one_monopole());
}

bool ErrorNorm::judges_receivers_alone(const Source &source) const
{
  return !judges_field(source) && !is_local(source) && !source.plane_wave && !survey.finds_focus;
}

std::vector<Point> ErrorNorm::decisive_receivers(const Source &source) const
{
  if (!judges_receivers_alone(source))
    return {};
  const std::vector<Point> all = source.recorded(survey.receivers);
  const std::vector<bool> is_left_out = left_out(source);
  std::vector<Point> counted;
  for (std::size_t i = 0; i < all.size(); ++i)
    if (!is_left_out[i])
      counted.push_back(all[i]);
  return counted;
}

WeightedPoints ErrorNorm::field_points(const Source &source) const
{
  if (!judges_field(source))
    return {};
  // A mesh that is only to give a picture is not made for the field next to the source.
  const double far = std::min(wavelength, domain.longest_extent() / 8);
  const double clearance = survey.wants_fields ? field_clearance(wavelength, domain) : far;
  std::vector<Point> anchors;
  if (survey.wants_fields)
  {
    std::vector<Point> all = source.points;
    for (const Transducer &transducer : source.transducers)
      for (const Sheet::Patch &patch : Sheet(transducer, dim, geometry).patches())
        all.push_back(patch.position);
    for (std::size_t i = 0; i < all.size(); i += 1 + all.size() / most_anchors)
      anchors.push_back(all[i]);
  }
  // On a transducer the field is finite, so there all of it counts.
  Source singular = source;
  if (survey.wants_fields)
    singular.transducers.clear();
  const WeightedPoints all =
      points_round(anchors, {clearance, 2 * far}, domain, dim, geometry, points_in_field);
  WeightedPoints clear;
  for (std::size_t i = 0; i < all.points.size(); ++i)
    if (distance_from(singular, all.points[i], dim, geometry) >= clearance)
    {
      clear.points.push_back(all.points[i]);
      clear.weights.push_back(all.weights[i]);
    }
  return clear;
}

double ErrorNorm::coincidence() const
{
  return coincident_wavelengths * std::min(wavelength, domain.longest_extent());
}

std::vector<bool> ErrorNorm::coincident(const Source &source) const
{
  const double reach = coincidence();
  std::vector<Point> points = source.points;
  std::sort(points.begin(), points.end());
  std::vector<bool> marks;
  for (const Point &receiver : source.recorded(survey.receivers))
  {
    bool is_on_source = false;
    for (auto point =
             std::lower_bound(points.begin(), points.end(), Point{receiver[0] - reach, -infinity, 0});
         point != points.end() && (*point)[0] <= receiver[0] + reach; ++point)
      is_on_source = is_on_source || length(*point - receiver) <= reach;
    marks.push_back(is_on_source);
  }
  return marks;
}

bool ErrorNorm::is_on_kink(const Point &receiver, Component component) const
{
  return terrain && !has_solids && is_along_axis(component) &&
         terrain->has_kink_at(
             {geometry == Geometry::axisymmetric ? std::abs(receiver[0]) : receiver[0], receiver[1], 0},
             coincidence());
}

std::vector<bool> ErrorNorm::left_out(const Source &source) const
{
  std::vector<bool> marks = coincident(source);
  const std::vector<int> numbers = terrain ? receiver_numbers(source, survey) : std::vector<int>();
  for (std::size_t i = 0; i < numbers.size(); ++i)
    marks[i] = marks[i] || is_on_kink(survey.receivers[numbers[i]], survey.component_of(numbers[i]));
  return marks;
}

double ErrorNorm::worst_of(std::array<Size, kinds.size()> sizes,
                           const std::array<double, kinds.size()> &differences) const
{
  auto &[pressures, motions] = sizes;
  if (const double usual = pressures.squares / std::max(1, pressures.values) * motions.values /
                           std::pow(omega * greatest_impedance, 2);
      motions.squares < vanishing_motion * vanishing_motion * usual)
    motions.squares = usual;
  return std::max(relative_to(pressures.squares, differences[0]),
                  relative_to(motions.squares, differences[1]));
}

std::vector<double> ErrorNorm::scales(const Source &source, Kind kind) const
{
  std::vector<double> factors;
  for (const Component component : components_of(source, survey))
    factors.push_back(is_motion(component) != (kind == Kind::motion) ? 0
                      : component == Component::strain               ? wavelength / (2 * pi)
                      : is_velocity(component)                       ? 1 / omega
                                                                     : 1);
  return factors;
}

double ErrorNorm::local_difference(const Source &source, const std::vector<double> &factors,
                                   std::vector<Complex> one, std::vector<Complex> other) const
{
  const std::vector<Point> points = source.recorded(survey.receivers);
  std::vector<std::size_t> order;
  for (std::size_t i = 0; i < points.size(); ++i)
    if (factors[i] > 0)
    {
      order.push_back(i);
      one[i] *= factors[i];
      other[i] *= factors[i];
    }
  std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return points[a] < points[b]; });
  std::vector<double> distances;
  distances.reserve(points.size());
  for (const Point &point : points)
    distances.push_back(
        std::min(distance_from(source, point, dim, geometry), 2 * length(domain.upper - domain.lower)));
  const std::vector<double> in_all_directions = levels_by_distance(distances, other, order);
  double worst = 0;
  for (const std::size_t own : order)
  {
    const double reach = reach_of_level * distances[own];
    const auto first_from = [&](double x)
    {
      return std::partition_point(order.begin(), order.end(),
                                  [&](std::size_t i) { return points[i][0] < x; }) -
             order.begin();
    };
    const std::ptrdiff_t first = first_from(points[own][0] - reach);
    const std::ptrdiff_t end = first_from(points[own][0] + reach);
    double sum = std::norm(other[own]);
    int terms = 1;
    for (std::ptrdiff_t i = first; i < end; i += 1 + (end - first) / most_neighbours)
      if (order[i] != own && length(points[order[i]] - points[own]) <= reach)
      {
        sum += std::norm(other[order[i]]);
        ++terms;
      }
    worst = std::max(worst,
                     relative_to(std::max(sum / terms, deepest_null * deepest_null * in_all_directions[own]),
                                 std::norm(one[own] - other[own])));
  }
  return worst;
}

double ErrorNorm::operator()(const Source &source, const Readings &one, const Readings &other) const
{
  const std::vector<bool> is_left_out = left_out(source);
  double worst = 0;
  std::array<Size, kinds.size()> sizes;
  std::array<double, kinds.size()> differences{};
  for (const Kind kind : kinds)
  {
    std::vector<double> factors = scales(source, kind);
    for (std::size_t i = 0; i < factors.size(); ++i)
      factors[i] *= is_left_out[i] ? 0 : 1;
    // Levels are those of the pressure, so they make no demand on a motion.
    const bool is_by_levels = is_local(source) && (kind == Kind::pressure || measure == ErrorMeasure::local);
    if (is_by_levels)
      worst = std::max(worst, local_difference(source, factors, one.values, other.values));
    for (std::size_t i = 0; i < factors.size(); ++i)
      if (factors[i] > 0)
      {
        differences[int(kind)] +=
            is_by_levels ? 0 : std::norm(factors[i] * (one.values[i] - other.values[i]));
        sizes[int(kind)].squares += std::norm(factors[i] * other.values[i]);
        ++sizes[int(kind)].values;
      }
  }
  worst = std::max(worst, worst_of(sizes, differences));
  // On a curved boundary, a point may lie in one mesh and not in the other.
  worst = std::max(
      worst, difference_over(one.field, other.field,
                             [&, weights = one.field.empty() ? std::vector<double>()
                                                             : field_points(source).weights](std::size_t i)
                             { return one.field[i] != 0. && other.field[i] != 0. ? weights[i] : 0; }));
  if (!survey.far_field_directions.empty())
    worst =
        std::max(worst, difference_over(one.far_field, other.far_field, [](std::size_t) { return true; }));
  // A pattern's norm is that of its forward lobe, in which the backscatter hardly counts.
  if (source.plane_wave && is_local(source))
    worst = std::max(worst, difference_over(one.far_field, other.far_field,
                                            [&](std::size_t i) { return i + 1 == one.far_field.size(); }));
  // A point source's greatest amplitude is infinite.
  if (one.focus && other.focus && source.points.empty())
    worst = std::max(worst, relative_to(std::pow(other.focus->amplitude, 2),
                                        std::pow(one.focus->amplitude - other.focus->amplitude, 2)));
  return worst;
}
} // namespace lsweeps
