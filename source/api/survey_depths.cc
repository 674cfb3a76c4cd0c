#include "implementation.h"

#include <lsweeps/api/survey_input.h>
#include <lsweeps/planning/checks.h>

namespace lsweeps
{
namespace
{
/// A point up to this share of the domain's depth above the surface is moved onto it, and one within the
/// second share lies on it but for rounding.
constexpr double little_above = .02;
constexpr double rounding_of_depth = 1e-7;
/// A straight gauge on curved ground leaves it by this share of its length, with no warning.
constexpr double little_of_gauge = .05;

/// Places the points of one kind, and counts what became of them.
struct Placer
{
  void operator()(Point &point, int number)
  {
    const int z = settings.dimension - 1;
    const Box &domain = medium.domain();
    const double surface = surface_over(point);
    point[z] += depths == Depths::below_surface ? surface : 0;
    const double height = surface - point[z];
    if (settings.domain.surface.empty() || !(height > -rounding_of_depth * domain.extent(z)))
      return;
    if (height > little_above * domain.extent(z))
      throw InputError(text("Survey: ", noun, " ", number, " at ", point_text(point, z + 1), " lies ",
                            rounded(height), " m above the Domain/Surface. Depths count downwards, ",
                            depths == Depths::absolute
                                ? "and Survey/Depths = below surface measures them from the ground."
                                : "from the ground."));
    point[z] = surface;
    ++on_surface;
    moved += height > rounding_of_depth * domain.extent(z) ? 1 : 0;
    highest = std::max(highest, height);
  }

  double surface_over(Point point) const
  {
    point[0] = settings.geometry == Geometry::axisymmetric ? std::abs(point[0]) : point[0];
    return medium.ground() != nullptr ? medium.ground()->depth(0, point)
                                      : medium.domain().lower[settings.dimension - 1];
  }

  /// Makes a fibre the chord between its ends, which are kept under the surface and within the domain's box.
  /// Returns the share of its length by which an end has had to move.
  double lay(Fibre &fibre, const Point &receiver) const
  {
    const int z = settings.dimension - 1;
    Box box = medium.domain();
    box.lower[0] = reaches_axis(settings.geometry, box)          ? -box.upper[0]
                   : settings.geometry == Geometry::axisymmetric ? -infinity
                                                                 : box.lower[0];
    const bool is_draped = fibre.joins_receivers && depths == Depths::below_surface;
    const auto end_at = [&](double share)
    {
      Point end =
          receiver + fibre.offset + share * fibre.gauge_length / length(fibre.direction) * fibre.direction;
      end[z] += is_draped ? surface_over(end) - surface_over(receiver) : 0;
      return end;
    };
    // A draped gauge keeps its length along the slope.
    const double half = .5 * fibre.gauge_length / length(end_at(.5) - end_at(-.5));
    std::array<Point, 2> ends{end_at(-half), end_at(half)};
    double furthest = 0;
    for (Point &end : ends)
    {
      const Point given = end;
      for (int axis = 0; axis <= z; ++axis)
        end[axis] = std::clamp(end[axis], box.lower[axis], box.upper[axis]);
      end[z] = std::max(end[z], surface_over(end));
      furthest = std::max(furthest, length(end - given) / fibre.gauge_length);
    }
    if ((is_draped || furthest > 0) && length(ends[1] - ends[0]) > 0)
      fibre = {ends[1] - ends[0], length(ends[1] - ends[0]), false, .5 * (ends[0] + ends[1]) - receiver};
    return furthest;
  }

  void report(const Log &log) const
  {
    if (moved > 0)
      log.warn(moved, " of the ", noun, "s lie up to ", rounded(highest),
               " m above the Domain/Surface, and are moved onto it.");
  }

  const char *noun;
  const Settings &settings;
  const Medium &medium;
  Depths depths;
  int on_surface = 0;
  int moved = 0;
  double highest = 0;
};
} // namespace

void place_on_ground(Survey &survey, const Simulation &simulation, Depths depths, std::ostream *log)
{
  const Settings &settings = simulation.implementation->settings;
  const Medium &medium = simulation.implementation->model.medium;
  require(depths == Depths::absolute || settings.domain.mesh_file.empty(),
          "Survey/Depths: 'below surface' does not go with a Mesh file. Give absolute depths.");
  Placer sources{"source", settings, medium, depths};
  Placer transducers{"transducer", settings, medium, depths};
  Placer receivers{"receiver", settings, medium, depths};
  int number = 0;
  int muted = 0;
  for (Source &source : survey.sources)
  {
    for (std::size_t i = 0; i < source.points.size(); ++i)
    {
      const int before = sources.on_surface;
      sources(source.points[i], number++);
      muted += source.firing(i).dipole ? 0 : sources.on_surface - before;
    }
    for (int i = 0; i < count(source.transducers); ++i)
      transducers(source.transducers[i].position, i);
  }
  for (int i = 0; i < count(survey.receivers); ++i)
    receivers(survey.receivers[i], i);

  int shortened = 0;
  for (std::size_t i = 0; i < std::min(survey.fibres.size(), survey.components.size()); ++i)
    if (Fibre &fibre = survey.fibres[i];
        survey.components[i] == Component::strain && fibre.gauge_length > 0 && length(fibre.direction) > 0)
      shortened += receivers.lay(fibre, survey.receivers[i]) > little_of_gauge ? 1 : 0;
  if (shortened > 0)
    Log(log).warn("the gauges of ", shortened,
                  " receivers of strain reach out of the domain, and are made to end on its boundary.");
  for (const Placer *placer : {&sources, &transducers, &receivers})
    placer->report(Log(log));
  const int top = 2 * settings.dimension - 2;
  if (muted > 0 && medium.solids() == nullptr &&
      conditions_on_box(settings.domain, settings.dimension, settings.geometry, medium.domain())[top]
          .is_fixed())
    Log(log).warn(
        muted, " of the sources lie on the free surface, where they radiate nothing. Place them below it.");
}
} // namespace lsweeps
