#include <lsweeps/base/components.h>
#include <lsweeps/base/settings.h>
#include <lsweeps/base/tensor.h>
#include <lsweeps/base/transverse.h>
#include <lsweeps/planning/survey_outline.h>
#include <lsweeps/planning/transverse_rule.h>
#include <lsweeps/survey/reversed_survey.h>
#include <lsweeps/survey/sheet.h>

namespace lsweeps
{
namespace
{
/// A few cells of the highest degree.
constexpr double near_wavelengths = 5;

/// The kink on a transducer is as harmless at some distance as a point source at this many times that.
constexpr double mildness_of_kink = 3;
/// The points per wavelength at which a transducer in 2D is refined, if whole fields are wanted.
constexpr double points_on_sheet = 4;
/// The last maximum of a piston that is wider than this lies over a wavelength from its face.
constexpr double wavelengths_of_small_piston = 2.5;
/// A transducer that is thinner than this share of its diameter along an axis lies in a plane.
constexpr double flatness = 1e-9;
/// A source term is negligible below this share of its peak. Its support is found in so many bisections.
constexpr double negligible_share = 1e-4;
constexpr int bisections_of_support = 10;
/// A scatterer is taken to keep this share of the domain's extent clear on each side.
constexpr double clear_share = .1;
/// The vertical wavenumber of a steep wave, over its whole wavenumber; and the most by which it is taken to
/// exceed the direct wave.
constexpr double steepness = .7;
constexpr double greatest_ghost_ratio = 100;

bool is_before(const NearSource &a, const NearSource &b)
{
  return std::pair(a.position, a.distance) < std::pair(b.position, b.distance);
}

/// Adds the points of a sheet, within `box`, that are nearest to those of the `sorted` receivers that lie
/// within a wavelength.
void add_near_points(const Sheet &sheet, const Box &box, const std::vector<Point> &sorted, double wavelength,
                     double clearance, std::vector<NearSource> &near)
{
  for (auto receiver = std::lower_bound(sorted.begin(), sorted.end(), Point{box.lower[0] - wavelength, 0, 0});
       receiver != sorted.end() && (*receiver)[0] < box.upper[0] + wavelength; ++receiver)
    if (box.contains(*receiver, wavelength))
      if (const double distance = sheet.distance_to(*receiver); distance < wavelength)
        near.push_back(
            {sheet.nearest(*receiver), mildness_of_kink * std::max(distance, clearance / 2), true});
}

/// Returns whether a source or a receiver of a medium with solids may feel their strain, or a fluid's motion.
bool feels_strain(const Survey &survey, const Medium &medium)
{
  const auto is_deep_in = [&](bool solid, Point point)
  {
    point = medium.domain().nearest(
        {medium.geometry == Geometry::axisymmetric ? std::abs(point[0]) : point[0], point[1], point[2]});
    const Range range = medium.solids()->shear_speed.range_near({point, point});
    return SolidRegion::is_solid(solid ? range.low : range.high) == solid;
  };
  for (std::size_t i = 0; i < survey.receivers.size(); ++i)
    if (const Component component = survey.component_of(i);
        component == Component::strain || is_deep_in(component == Component::p, survey.receivers[i]))
      return true;
  for (const Source &source : survey.sources)
    for (std::size_t i = 0; i < source.points.size(); ++i)
      if (const Firing firing = source.firing(i); firing.moment || (firing.dipole && !firing.is_force) ||
                                                  is_deep_in(!firing.is_force, source.points[i]))
        return true;
  return false;
}

/// Round the part of the domain where a formula is not negligible.
Box support_of(const Formula &formula, const Box &domain, int dim)
{
  const Range whole = formula.bounds(domain).range;
  const double negligible = negligible_share * std::max(-whole.low, whole.high);
  Box support = domain;
  for (int axis = 0; axis < dim && std::isfinite(negligible) && !formula.is_only_sampled(); ++axis)
    if (const Range part = rough_part(
            [&](const Box &box)
            {
              const Range range = formula.bounds(box).range;
              return Roughness{std::max(-range.low, range.high) > negligible, {}, false, false};
            },
            domain, axis, bisections_of_support);
        !part.empty())
      support.lower[axis] = part.low, support.upper[axis] = part.high;
  return support;
}
} // namespace

SurveyOutline::SurveyOutline(const Survey &survey, const Medium &medium, const Settings &settings,
                             double frequency)
    : solves(count(survey.sources)), receiver_count(survey.receivers.size()),
      has_dipoles(records_motion(survey)),
      has_strains(medium.solids() != nullptr && feels_strain(survey, medium))
{
  const int dim = settings.dimension;
  const Geometry geometry = settings.geometry;
  if (const std::optional<ReversedSurvey> reversed = reversed_if_cheaper(survey, survey.sources, geometry))
    solves = count(reversed->fired);
  // Without an accuracy, the choice of outputs does not change the mesh.
  const bool resolves_fields = survey.wants_fields && settings.discretization.accuracy;
  const Box &domain = medium.domain();
  const double wavelength = std::min(medium.speeds().least / frequency, domain.longest_extent());
  const double clearance = field_clearance(medium.speeds().least / frequency, domain);
  const auto add_source = [&](const Box &box) { sources.extend(box.lower), sources.extend(box.upper); };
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
    if (source.receivers)
    {
      own = folded(source.recorded(survey.receivers));
      std::sort(own.begin(), own.end());
    }
    const std::vector<Point> &sorted = source.receivers ? own : all;
    const Point rim = clear_share * (domain.upper - domain.lower);
    if (source.plane_wave)
      add_source({domain.lower + rim, domain.upper - rim});
    has_plane_waves = has_plane_waves || source.plane_wave;
    if (source.density || source.moves_boundaries)
      add_source(domain);
    for (const Transducer &transducer : source.transducers)
    {
      Box box;
      const Sheet sheet(transducer, dim, geometry);
      for (const Point &point : sheet.outline())
        box.extend(domain.nearest(point));
      add_source(box);
      add_near_points(sheet, box, sorted, wavelength, clearance, near_sources);
      // In 3D, cells this small all over a sheet would cost far more than the field there is worth.
      if (resolves_fields && dim == 2)
        for (const Sheet::Panel &panel : sheet.panels(wavelength / points_on_sheet))
          near_sources.push_back({sheet.patches(panel)[0].position, mildness_of_kink * 2 * clearance, true});
      // The focus of a lone piston may lie next to its face, if the piston is small or the region is stated.
      if (survey.finds_focus && source.transducers.size() == 1 && !aim_of(source, dim, geometry) &&
          (transducer.diameter < wavelengths_of_small_piston * wavelength || !survey.focus_region.empty()))
        add_near_points(sheet, box, folded({transducer.position}), wavelength, clearance, near_sources);
      for (int axis = 0; axis < dim; ++axis)
        if (box.extent(axis) < flatness * transducer.diameter)
          kinks[axis].push_back(transducer.position[axis]);
        else if (dim == 2 && transducer.shape == TransducerShape::piston &&
                 box.extent(1 - axis) < flatness * transducer.diameter)
          kinks[axis].insert(kinks[axis].end(), {box.lower[axis], box.upper[axis]});
    }
    if (!source.expression.empty())
      add_source(support_of(Formula(source.expression, dim, "Survey/Source expression"), domain, dim));
    has_dipoles =
        has_dipoles || std::any_of(source.firings.begin(), source.firings.end(),
                                   [](const Firing &firing) { return firing.dipole || firing.moment; });

    for (const Point &point : folded(source.points))
    {
      sources.extend(domain.nearest(point));
      const double reach = near_wavelengths * wavelength;
      double nearest = !resolves_fields ? reach : has_dipoles ? clearance : 2 * clearance;
      for (auto receiver = std::lower_bound(sorted.begin(), sorted.end(), Point{point[0] - reach, 0, 0});
           receiver != sorted.end() && (*receiver)[0] < point[0] + nearest; ++receiver)
        if (const double distance = length(*receiver - point); distance > coincident_wavelengths * wavelength)
          nearest = std::min(nearest, distance);
      if (nearest < reach)
        near_sources.push_back({dim == 2 ? in_plane(point) : point, nearest});
    }
  }
  std::sort(near_sources.begin(), near_sources.end(), is_before);
  if (const Ground *ground = medium.ground(); ground != nullptr && ground->has_surface)
  {
    const auto deepen = [&](std::optional<double> &depth, const std::vector<Point> &points)
    {
      for (const Point &point : folded(points))
        depth = std::max(depth.value_or(0), point[dim - 1] - ground->depth(0, point));
    };
    deepen(receiver_depth, survey.receivers);
    for (const Source &source : survey.sources)
      deepen(source_depth, source.points);
  }
  if (geometry == Geometry::two_and_a_half)
    transverse_offset = transverse_reach(survey, 0).offset;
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

bool SurveyOutline::include(const SurveyOutline &other)
{
  bool has_changed = other.transverse_offset > transverse_offset;
  transverse_offset = std::max(transverse_offset, other.transverse_offset);
  for (const auto member : {&SurveyOutline::sources, &SurveyOutline::receivers})
    for (const Point &corner : {(other.*member).lower, (other.*member).upper})
    {
      has_changed = has_changed || !(this->*member).contains(corner);
      (this->*member).extend(corner);
    }
  std::vector<NearSource> all;
  std::set_union(near_sources.begin(), near_sources.end(), other.near_sources.begin(),
                 other.near_sources.end(), std::back_inserter(all), is_before);
  has_changed = has_changed || all.size() > near_sources.size();
  near_sources = std::move(all);
  return has_changed;
}

double SurveyOutline::ghost_ratio(const Box &domain, int dim, double wavenumber) const
{
  const int z = dim - 1;
  const double source = wavenumber * source_depth.value_or(sources.upper[z] - domain.lower[z]);
  const double receiver = wavenumber * receiver_depth.value_or(receivers.upper[z] - domain.lower[z]);
  const double direct = std::min(1., source * receiver / (wavenumber * longest_path(z)));
  const double steep = std::min(1., steepness * source) * std::min(1., steepness * receiver);
  return direct > 0 ? std::clamp(steep / direct, 1., greatest_ghost_ratio) : 1;
}

double SurveyOutline::longest_path(std::optional<int> left_out) const
{
  Point span{};
  for (int axis = 0; axis < 3; ++axis)
    if (axis != left_out)
      span[axis] =
          std::max(sources.upper[axis] - receivers.lower[axis], receivers.upper[axis] - sources.lower[axis]);
  span[2] += transverse_offset;
  return length(span);
}
} // namespace lsweeps
