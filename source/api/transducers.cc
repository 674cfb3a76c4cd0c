#include "transducers.h"

#include "implementation.h"

#include <lsweeps/api/survey_input.h>
#include <lsweeps/planning/checks.h>
#include <lsweeps/survey/sheet.h>

namespace lsweeps
{
std::optional<Point> stated_point(const std::vector<double> &coordinates, const std::string &parameter,
                                  int dim)
{
  if (coordinates.empty())
    return std::nullopt;
  require(count(coordinates) == dim,
          text(parameter, ": '", join(coordinates, ", "), "' has ", coordinates.size(),
               " coordinates, but a ", dim, "D run needs ", dim, "."));
  Point point{};
  std::copy(coordinates.begin(), coordinates.end(), point.begin());
  return point;
}

std::vector<Source> transducer_sources(const TransducerSettings &settings, SurveyTable table, int dim)
{
  if (settings.shape == TransducerShape::none)
  {
    require(
        !settings.diameter && !settings.radius_of_curvature && settings.file.empty() &&
            settings.position.empty() && settings.direction.empty() && settings.focus.empty() &&
            settings.role == TransducerRole::send,
        "Survey/Transducer/Shape: the transducer has other parameters, but no Shape. Give bowl or piston.");
    return {};
  }
  const std::optional<Point> position = stated_point(settings.position, "Survey/Transducer/Position", dim);
  const std::optional<Point> direction = stated_point(settings.direction, "Survey/Transducer/Direction", dim);
  require(!position || settings.file.empty(),
          "Survey/Transducer: both Position and File are given. Keep one.");
  if (table.points.empty())
    table.points = {position.value_or(Point{})};
  std::vector<Source> sources;
  std::map<std::string, std::size_t> shots;
  for (std::size_t row = 0; row < table.points.size(); ++row)
  {
    const Firing firing = table.firings.empty() ? Firing() : table.firings[row];
    require(!firing.dipole && !firing.moment,
            "Survey/Transducer/File: an element is no dipole. Its direction has the columns nx, (ny,) nz.");
    const Transducer element{
        settings.shape,
        table.points[row],
        table.directions.empty() ? direction.value_or(identity_matrix[dim - 1]) : table.directions[row],
        table.diameters.empty() ? settings.diameter.value_or(0) : table.diameters[row],
        settings.radius_of_curvature.value_or(0),
        settings.velocity * firing.weight,
        table.hole_diameters.empty() ? settings.hole_diameter : table.hole_diameters[row],
        firing.delay};
    check_transducer(element, dim);
    const std::size_t shot =
        shots.try_emplace(table.shots.empty() ? "" : table.shots[row], shots.size()).first->second;
    sources.resize(shots.size());
    Source &source = sources[shot];
    if (!table.targets.empty())
    {
      require(source.aim.value_or(table.targets[row]) == table.targets[row],
              "Survey/Transducer/File: elements that fire together must have the same target.");
      source.aim = table.targets[row];
    }
    source.transducers.push_back(element);
  }
  return sources;
}

void confine_transducers(const Survey &survey, const Settings &settings, const Box &domain, std::ostream *log)
{
  const int dim = settings.dimension;
  const double tolerance = 1e-6 * domain.longest_extent();
  const std::array<BoundaryCondition, 6> sides =
      settings.domain.mesh_file.empty()
          ? conditions_on_box(settings.domain, settings.dimension, settings.geometry, domain)
          : std::array<BoundaryCondition, 6>{};
  std::optional<BoundaryCondition::Kind> wall;
  for (const Source &source : survey.sources)
    for (const Transducer &transducer : source.transducers)
    {
      check_transducer(transducer, dim);
      Box box;
      for (const Point &point : Sheet(transducer, dim, settings.geometry).outline())
        box.extend(point);
      require(domain.contains(box.lower, tolerance) && domain.contains(box.upper, tolerance),
              text("Survey/Transducer: the one at ", point_text(transducer.position, dim), " spans ",
                   box_text(box, dim), ", and so leaves the domain, ", box_text(domain, dim),
                   ". Sizes are in metres."));
      for (int side = 0; side < 2 * dim; ++side)
        if (const int axis = side / 2; sides[side].kind != BoundaryCondition::Kind::absorbing &&
                                       (side % 2 == 0 ? box.upper[axis] - domain.lower[axis]
                                                      : domain.upper[axis] - box.lower[axis]) < tolerance)
          wall = sides[side].kind;
    }
  if (wall)
    Log(log).warn(
        wall == BoundaryCondition::Kind::soft
            ? "a transducer lies on a sound-soft side, where it radiates nothing. Place it within the domain."
            : "a transducer lies on a wall, which reflects its backward wave and so about doubles its field. "
              "For "
              "a piston that is set in that wall, halve the Velocity.");
}

void steer(Survey &survey, const Simulation &simulation, const Point &focus, std::optional<double> speed)
{
  const Settings &settings = simulation.implementation->settings;
  require(speed.value_or(1) > 0, "Survey/Transducer/Steering speed: it must be positive.");
  require(std::isfinite(length(focus)), "Survey/Transducer/Focus: it is not finite.");
  for (Source &source : survey.sources)
  {
    if (source.transducers.empty())
      continue;
    if (!speed)
    {
      speed = simulation.fluids({source.transducers[0].position})[0].wave_speed;
      simulation.implementation->log.line("Transducers: the delays assume straight paths at ",
                                          rounded(*speed, 6), " m/s");
    }
    if (source.transducers.size() == 1 && &source == &survey.sources.back())
      simulation.implementation->log.warn(
          "Survey/Transducer/Focus delays whole elements, so it cannot steer a single one.");
    std::vector<double> distances;
    for (const Transducer &transducer : source.transducers)
    {
      check_transducer(transducer, settings.dimension);
      distances.push_back(Sheet(transducer, settings.dimension, settings.geometry).mean_distance_to(focus));
    }
    const double farthest = *std::max_element(distances.begin(), distances.end());
    for (std::size_t i = 0; i < distances.size(); ++i)
      source.transducers[i].delay += (farthest - distances[i]) / *speed;
    source.aim = focus;
  }
}

void steer(Survey &survey, const Simulation &simulation, const Job &job)
{
  const TransducerSettings &settings = job.survey.transducer;
  if (const std::optional<Point> focus =
          stated_point(settings.focus, "Survey/Transducer/Focus", job.settings.dimension))
    steer(survey, simulation, *focus, settings.steering_speed);
}
} // namespace lsweeps
