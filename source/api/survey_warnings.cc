#include "survey_warnings.h"

#include <lsweeps/planning/soft_gas.h>
#include <lsweeps/planning/transverse_rule.h>
#include <lsweeps/survey/sheet.h>

namespace lsweeps
{
namespace
{
/// Whether a receiver counts as lying on a source although more than rounding parts them.
bool has_unresolved_receiver(const Source &source, const ErrorNorm &norm, const MeshPlan &mesh)
{
  const std::vector<bool> coincident = norm.coincident(source);
  const std::vector<Point> receivers = source.recorded(norm.survey.receivers);
  const double rounding = std::numeric_limits<float>::epsilon();
  for (std::size_t i = 0; i < receivers.size(); ++i)
    if (coincident[i] &&
        distance_from(source, receivers[i], mesh.dim, mesh.geometry) > rounding * length(receivers[i]))
      return true;
  return false;
}
} // namespace

void warn_of_odd_survey(const ErrorNorm &norm, const std::vector<Location> &receivers, const MeshPlan &mesh,
                        const Communicator &comm, const Log &log)
{
  const auto is_live = [](const Location &at)
  { return at.parts || (at.cell != no_index && (!at.is_on_soft_face || at.component != Component::p)); };
  if (!comm.any(std::any_of(receivers.begin(), receivers.end(), is_live)) && !receivers.empty())
    log.warn("all receivers lie on a free surface or a sound-soft wall, where the pressure is zero. Move "
             "them into the medium.");

  if (may_miss_backward_waves(mesh))
    log.warn("at ", rounded(mesh.waves.frequency()),
             " Hz a plate or an anisotropic solid of this medium may carry waves that run backward. The sum "
             "of Geometry = 2.5d would get "
             "those wrong, and the estimated error leaves that out. Use Geometry = axisymmetric or Dimension "
             "= 3, or a Damping of over ",
             rounded(mesh.waves.speed_range[1] / length(mesh.domain.upper - mesh.domain.lower), 2),
             " per second.");
  if (mesh.refinement.thin_layer)
    log.warn("near ", point_text(*mesh.refinement.thin_layer, mesh.dim),
             " a plate or a layer of fluid is thinner than the cells that it cuts, so it lets waves through "
             "as if it "
             "were hardly there. The estimated error leaves that out. Give it as Domain/Interfaces or in a "
             "Mesh file, or leave the Cell size and the Local refinement at auto if you have stated them.");
  const Survey &survey = norm.survey;
  const auto any_source = [&](const auto &holds)
  { return std::any_of(survey.sources.begin(), survey.sources.end(), holds); };
  if (any_source([&](const Source &source) { return has_unresolved_receiver(source, norm, mesh); }))
    log.warn("some receivers lie within ", rounded(norm.coincidence()),
             " m of their source, and are taken to lie on it. Their values are not "
             "resolved, and the estimated error leaves them out.");

  std::vector<Point> on_kinks;
  for (int i = 0; i < count(survey.receivers); ++i)
    if (norm.is_on_kink(survey.receivers[i], survey.component_of(i)))
      on_kinks.push_back(survey.receivers[i]);
  if (!on_kinks.empty())
    log.warn(on_kinks.size(), " of the receivers, the first at ", point_text(on_kinks[0], mesh.dim),
             ", record a motion on a kink of the Domain/Surface, where it is zero or infinite. Their values "
             "depend on the mesh, and the estimated error leaves them out. Bury them, or move them off the "
             "surface's points.");

  const auto aims_outside = [&](const Source &source)
  {
    std::optional<Point> aim = aim_of(source, mesh.dim, mesh.geometry);
    if (aim && mesh.is_axisymmetric())
      (*aim)[0] = std::abs((*aim)[0]);
    return aim && !mesh.domain.contains(*aim, 1e-9 * mesh.domain.longest_extent());
  };
  if (survey.finds_focus && survey.focus_region.empty() && any_source(aims_outside))
    log.warn("a transducer aims at a point outside the domain, so the greatest amplitude within the domain "
             "may not be its focus. "
             "Enlarge the domain, or give a Focus region.");
}

void warn_of_muted_sources(const Survey &survey, const Locator &locator, int dim, const Communicator &comm,
                           const Log &log)
{
  Source monopoles;
  for (const Source &source : survey.sources)
    for (std::size_t i = 0; i < source.points.size(); ++i)
      if (!source.firing(i).dipole && !source.firing(i).moment)
        monopoles.points.push_back(source.points[i]);
  const std::vector<Location> places = locate_sources(locator, monopoles, dim);
  const double muted = comm.sum(
      double(std::count_if(places.begin(), places.end(),
                           [](const Location &at) { return at.cell != no_index && at.is_on_soft_face; })));
  if (muted > 0)
    log.warn(muted, " of the sources lie on the free surface of a fluid, where they radiate nothing. Place "
                    "them below it.");
}

void warn_of_soft_region(const Survey &survey, Medium &medium, Geometry geometry, const Communicator &comm,
                         const Log &log)
{
  if (medium.soft_region() == nullptr)
    return;
  const auto count_within = [&](std::vector<Point> points)
  {
    for (Point &point : points)
    {
      point[0] = geometry == Geometry::axisymmetric ? std::abs(point[0]) : point[0];
      point[2] = geometry == Geometry::two_and_a_half ? 0 : point[2];
    }
    const std::vector<bool> are_soft = are_sound_soft(medium, points, comm);
    return std::count(are_soft.begin(), are_soft.end(), true);
  };
  std::vector<Point> sources;
  for (const Source &source : survey.sources)
    sources.insert(sources.end(), source.points.begin(), source.points.end());
  const char *advice = " Move them out of it, or set Medium/Sound-soft below = none.";
  if (const auto muted = count_within(sources); muted > 0)
    log.warn(muted, " of the sources lie in the sound-soft region, where they radiate nothing.", advice);
  if (count_within(survey.receivers) == count(survey.receivers) && !survey.receivers.empty())
    log.warn("all receivers lie in the sound-soft region, where the pressure is zero.", advice);
}
} // namespace lsweeps
