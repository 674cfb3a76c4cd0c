#include <lsweeps/base/tensor.h>
#include <lsweeps/planning/survey_outline.h>
#include <lsweeps/survey/sheet.h>

namespace lsweeps
{
namespace
{
/// A few cells of the highest degree.
constexpr double near_wavelengths = 5;

/// Round the part of the domain where a formula is not negligible.
Box support_of(const Formula &formula, const Box &domain, int dim)
{
  const Range whole = formula.bounds(domain).range;
  const double negligible = 1e-4 * std::max(-whole.low, whole.high);
  Box support = domain;
  for (int axis = 0; axis < dim && std::isfinite(negligible) && !formula.is_only_sampled(); ++axis)
    if (const Range part = rough_part(
            [&](const Box &box)
            {
              const Range range = formula.bounds(box).range;
              return Roughness{std::max(-range.low, range.high) > negligible, {}, false, false};
            },
            domain, axis, 10);
        !part.empty())
      support.lower[axis] = part.low, support.upper[axis] = part.high;
  return support;
}
} // namespace

SurveyOutline::SurveyOutline(const Survey &survey, const Medium &medium, int dim, Geometry geometry,
                             double frequency)
    : solves(count(survey.sources)), receiver_count(survey.receivers.size())
{
  const Box &domain = medium.domain();
  const double wavelength =
      std::min(medium.wave_speed().overview().least / frequency, domain.longest_extent());
  const auto include = [&](const Box &box) { sources.extend(box.lower), sources.extend(box.upper); };
  // The mesh serves both sides of an axis.
  const auto folded = [&](std::vector<Point> points)
  {
    for (Point &point : points)
      point[0] = geometry == Geometry::axisymmetric ? std::abs(point[0]) : point[0];
    return points;
  };
  std::vector<Point> all = folded(survey.receivers);
  std::vector<Point> own;
  std::sort(all.begin(), all.end());
  for (const Point &point : all)
    receivers.extend(domain.nearest(point));
  for (const Source &source : survey.sources)
  {
    // A scatterer keeps clear of the domain's edge.
    const Point rim = .1 * (domain.upper - domain.lower);
    if (source.plane_wave)
      include({domain.lower + rim, domain.upper - rim});
    has_plane_waves = has_plane_waves || source.plane_wave;
    if (source.density || source.moves_boundaries)
      include(domain);
    for (const Transducer &transducer : source.transducers)
    {
      Box box;
      for (const Point &point : Sheet(transducer, dim, geometry).outline())
        box.extend(domain.nearest(point));
      include(box);
      for (int axis = 0; axis < dim; ++axis)
        if (box.extent(axis) < 1e-9 * transducer.diameter)
          kinks[axis].push_back(transducer.position[axis]);
        else if (dim == 2 && transducer.shape == TransducerShape::piston &&
                 box.extent(1 - axis) < 1e-9 * transducer.diameter)
          kinks[axis].insert(kinks[axis].end(), {box.lower[axis], box.upper[axis]});
    }
    if (!source.expression.empty())
      include(support_of(Formula(source.expression, dim, "Survey/Source expression"), domain, dim));
    has_dipoles = has_dipoles || std::any_of(source.firings.begin(), source.firings.end(),
                                             [](const Firing &firing) { return firing.dipole.has_value(); });
    if (source.receivers)
    {
      own = folded(source.recorded(survey.receivers));
      std::sort(own.begin(), own.end());
    }
    const std::vector<Point> &sorted = source.receivers ? own : all;
    for (const Point &point : folded(source.points))
    {
      sources.extend(domain.nearest(point));
      const double reach = near_wavelengths * wavelength;
      double nearest = reach;
      for (auto receiver = std::lower_bound(sorted.begin(), sorted.end(), Point{point[0] - reach, 0, 0});
           receiver != sorted.end() && (*receiver)[0] < point[0] + nearest; ++receiver)
        if (const double distance = length(*receiver - point); distance > coincident_wavelengths * wavelength)
          nearest = std::min(nearest, distance);
      if (nearest < reach)
        near_sources.push_back({point, nearest});
    }
  }
  std::sort(near_sources.begin(), near_sources.end(),
            [](const NearSource &a, const NearSource &b) { return a.position < b.position; });
  // Those of an array would crowd the mesh.
  constexpr std::size_t most_kinks = 4;
  for (std::vector<double> &planes : kinks)
  {
    sort_unique(planes);
    planes.resize(planes.size() > most_kinks ? 0 : planes.size());
  }
  for (Box *box : {&sources, &receivers})
    if (box->empty())
      *box = domain;
}

double SurveyOutline::ghost_ratio(const Box &domain, int dim, double wavenumber) const
{
  const int z = dim - 1;
  const double source = wavenumber * (sources.upper[z] - domain.lower[z]);
  const double receiver = wavenumber * (receivers.upper[z] - domain.lower[z]);
  const double direct = std::min(1., source * receiver / (wavenumber * longest_path(z)));
  const double steep = std::min(1., .7 * source) * std::min(1., .7 * receiver);
  return direct > 0 ? std::clamp(steep / direct, 1., 100.) : 1;
}

double SurveyOutline::longest_path(std::optional<int> left_out) const
{
  Point span{};
  for (int axis = 0; axis < 3; ++axis)
    if (axis != left_out)
      span[axis] =
          std::max(sources.upper[axis] - receivers.lower[axis], receivers.upper[axis] - sources.lower[axis]);
  return length(span);
}
} // namespace lsweeps
