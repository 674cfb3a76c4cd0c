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

/// Places the points of one kind, and counts what became of them.
struct Placer
{
  void operator()(Point &point, int number)
  {
    const int z = settings.dimension - 1;
    const Box &domain = medium.domain();
    Point folded = point;
    folded[0] = settings.geometry == Geometry::axisymmetric ? std::abs(point[0]) : point[0];
    const double surface = medium.ground() != nullptr ? medium.ground()->depth(0, folded) : domain.lower[z];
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
          "Survey/Depths: below surface does not go with a Mesh file. Give absolute depths.");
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
