#include <lsweeps/survey/field_points.h>
#include <lsweeps/survey/sheet.h>

#include <numeric>
#include <random>

namespace lsweeps
{
std::vector<Point> scattered_points(const Box &domain, Geometry geometry, int number)
{
  std::mt19937 random;
  const auto fraction = [&] { return double(random()) / std::mt19937::max(); };
  std::vector<Point> points(number);
  for (int i = 0; i < number; ++i)
  {
    points[i] = domain.lower + Point{fraction() * domain.extent(0), fraction() * domain.extent(1),
                                     fraction() * domain.extent(2)};
    points[i][0] *= geometry == Geometry::axisymmetric && i % 2 == 1 ? -1 : 1;
  }
  return points;
}

WeightedPoints points_round(const std::vector<Point> &anchors, const Range &reach, const Box &domain, int dim,
                            Geometry geometry, int number)
{
  WeightedPoints rule{scattered_points(domain, geometry, number), {}};
  Box whole = domain;
  whole.lower[0] = geometry == Geometry::axisymmetric ? -domain.upper[0] : domain.lower[0];
  const int near = anchors.empty() ? 0 : number / 2;
  const double span = std::log(reach.high / reach.low);
  std::mt19937 random(1);
  const auto fraction = [&] { return double(random()) / std::mt19937::max(); };
  for (int i = 0; i < near; ++i)
  {
    // Even in the direction, and in the logarithm of the distance.
    const double height = dim == 3 ? 2 * fraction() - 1 : 0;
    const Complex around = std::polar(std::sqrt(1 - height * height), 2 * pi * fraction());
    const Point point = anchors[i % anchors.size()] +
                        reach.low * std::exp(span * fraction()) * Point{around.real(), around.imag(), height};
    if (whole.contains(point))
      rule.points.push_back(point);
  }
  // Each point stands for the volume that it has to itself, in the mean.
  const double volume = whole.extent(0) * whole.extent(1) * (dim == 3 ? whole.extent(2) : 1);
  for (const Point &point : rule.points)
  {
    double density = number / volume;
    for (const Point &anchor : anchors)
      if (const double distance = length(point - anchor); distance >= reach.low && distance <= reach.high)
        density += near / (double(anchors.size()) * span * 2 * pi * (dim - 1) * std::pow(distance, dim));
    rule.weights.push_back(1 / density);
  }
  return rule;
}

double distance_from(const Source &source, const Point &point, int dim, Geometry geometry)
{
  double least = infinity;
  for (const Point &at : source.points)
    least = std::min(least, length(at - point));
  for (const Transducer &transducer : source.transducers)
    least = std::min(least, Sheet(transducer, dim, geometry).distance_to(point));
  return least;
}

bool has_points_off_axis(const Source &source)
{
  return std::any_of(source.points.begin(), source.points.end(),
                     [](const Point &point) { return point[0] != 0; });
}

bool has_singularity_off_axis(const Source &source)
{
  return has_points_off_axis(source) ||
         std::any_of(source.transducers.begin(), source.transducers.end(),
                     [](const Transducer &transducer)
                     { return !Sheet(transducer, 2, Geometry::axisymmetric).is_coaxial(); });
}

namespace
{
bool is_oblique(const std::optional<Point> &direction)
{
  return direction && std::abs((*direction)[0]) > 1e-12 * length(*direction);
}
} // namespace

bool needs_orders(const Source &source)
{
  return has_singularity_off_axis(source) || is_oblique(source.plane_wave) ||
         std::any_of(source.firings.begin(), source.firings.end(),
                     [](const Firing &firing)
                     {
                       return is_oblique(firing.dipole) ||
                              (firing.moment && ((*firing.moment)[0][1] != 0 ||
                                                 (*firing.moment)[0][0] != (*firing.moment)[2][2]));
                     });
}
} // namespace lsweeps
