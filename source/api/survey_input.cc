#include "shots.h"
#include "transducers.h"

#include <lsweeps/api/input_files.h>
#include <lsweeps/api/survey_input.h>
#include <lsweeps/base/communicator.h>
#include <lsweeps/base/log.h>
#include <lsweeps/base/transverse.h>
#include <lsweeps/planning/checks.h>

#include <cmath>

namespace lsweeps
{
namespace
{
/// Of the domain: how far rounding to single precision, or to seven digits, may move a point.
constexpr double hair = 1e-6;

std::vector<Point> to_points(const std::vector<std::vector<double>> &lists, const std::string &parameter,
                             int dim, bool may_have_y = false)
{
  std::vector<Point> points;
  for (const std::vector<double> &list : lists)
  {
    if (list.empty())
      continue;
    if (may_have_y && list.size() == 3)
    {
      points.push_back(with_y_and_z_exchanged({list[0], list[1], list[2]}));
      continue;
    }
    if (count(list) != dim)
      throw InputError(text("Survey/", parameter, ": '", join(list, ", "), "' has ", list.size(),
                            " coordinates, but a ", dim, "D run needs ", dim,
                            ". Separate points with ';', and write decimal points."));
    std::copy(list.begin(), list.end(), points.emplace_back().begin());
  }
  return points;
}

/// The points of the parameter `Noun`s or of `Noun` file.
SurveyTable read_list(const std::string &noun, const std::vector<std::vector<double>> &lists,
                      const std::string &file, int dim, const TableRequest &request, const Communicator &comm,
                      const Log &log)
{
  SurveyTable table{to_points(lists, noun + "s", dim, request.may_have_y)};
  if (file.empty())
    return table;
  if (!table.points.empty())
    throw InputError(text("Survey: both ", noun, "s and ", noun, " file are given. Keep one."));
  std::ostringstream report;
  comm.on_root([&] { table = read_survey_table(file, dim, request, report); });
  log.line(noun, "s: ", trim(report.str()));
  std::string shots = join(table.shots, "\n");
  comm.broadcast(table.points);
  comm.broadcast(table.firings);
  comm.broadcast(table.components);
  comm.broadcast(table.directions);
  comm.broadcast(table.diameters);
  comm.broadcast(table.hole_diameters);
  comm.broadcast(shots);
  const std::vector<std::string_view> labels = words(shots, "\n");
  table.shots.assign(labels.begin(), labels.end());
  table.has_both_roles = comm.any(table.has_both_roles);
  return table;
}

SurveyTable with_force(SurveyTable sources, const std::vector<double> &coordinates, int dim, bool may_have_y)
{
  if (coordinates.empty())
    return sources;
  const Point force = to_points({coordinates}, "Force", dim, may_have_y)[0];
  require(length(force) > 0, "Survey/Force: it must not be zero.");
  require(!sources.points.empty(),
          "Survey/Force: there are no Sources and no Source file that it could belong to.");
  sources.firings.resize(sources.points.size());
  for (Firing &firing : sources.firings)
  {
    require(!firing.dipole, "Survey/Force: the Source file has dipoles or forces of its own. Keep one.");
    firing.dipole = force;
    firing.is_force = true;
  }
  return sources;
}

/// Returns the receivers with one row for each of the components.
SurveyTable with_components(SurveyTable receivers, const std::vector<Component> &components)
{
  if (components.empty())
    return receivers;
  require(receivers.components.empty(),
          "Survey/Components: the Receiver file has a column of them. Keep one.");
  SurveyTable all;
  for (std::size_t row = 0; row < receivers.points.size(); ++row)
    for (const Component component : components)
    {
      all.points.push_back(receivers.points[row]);
      all.components.push_back(component);
      if (!receivers.shots.empty())
        all.shots.push_back(receivers.shots[row]);
    }
  return all;
}

/// One source that fires them all.
Source merged(const std::vector<Source> &sources)
{
  Source all;
  for (const Source &source : sources)
  {
    all.points.insert(all.points.end(), source.points.begin(), source.points.end());
    all.firings.insert(all.firings.end(), source.firings.begin(), source.firings.end());
    all.transducers.insert(all.transducers.end(), source.transducers.begin(), source.transducers.end());
  }
  return all;
}

/// In 2D from the x axis towards z; in 3D circles of latitude, from the z axis on.
std::vector<Point> directions(int dim, double step)
{
  if (!(step >= (dim == 2 ? .001 : .2) && step <= 180))
    throw InputError(
        text("Output/Far field step: ", step, " degrees is not between ", dim == 2 ? .001 : .2, " and 180."));
  const auto tidy = [](double value) { return std::abs(value) < 1e-15 ? 0 : value; };
  const int around = int(std::round(360 / step));
  const int down = dim == 2 ? 0 : int(std::round(180 / step));
  std::vector<Point> result;
  for (int i = 0; i <= down; ++i)
    for (int j = 0; j < (dim == 3 && (i == 0 || i == down) ? 1 : around); ++j)
    {
      const double polar = dim == 2 ? pi / 2 : pi * i / down;
      result.push_back({tidy(std::sin(polar) * std::cos(2 * pi * j / around)),
                        tidy(std::sin(polar) * std::sin(2 * pi * j / around)), tidy(std::cos(polar))});
    }
  return result;
}
} // namespace

double far_field_step(const Job &job)
{
  return job.output.far_field_step.value_or(job.settings.dimension == 2 ? 1 : 5);
}

Quantities quantities_of(const Job &job)
{
  const DomainSettings &domain = job.settings.domain;
  const bool has_transducer = job.survey.transducer.shape != TransducerShape::none;
  const bool has_walls =
      domain.mesh_file.empty() &&
      domain.sound_hard.size() + domain.impedances.size() + domain.impedance_formulas.size() > 0;
  const bool has_levels = has_transducer || has_walls || !domain.velocities.empty() ||
                          job.settings.geometry == Geometry::axisymmetric;
  return job.output.quantities.value_or(job.survey.wavelet.empty()
                                            ? Quantities{has_levels, !job.survey.plane_waves.empty(),
                                                         has_transducer || !job.output.focus_region.empty()}
                                            : Quantities());
}

void confine_survey(Survey &survey, const Job &job, const Box &given, std::ostream *log)
{
  check_geometry(job.settings.geometry, survey);
  confine_transducers(survey, job.settings, given, log);
  // The plane of an axisymmetric problem goes on beyond the axis.
  Box domain = given;
  if (job.settings.geometry == Geometry::axisymmetric)
    domain.lower[0] = -domain.upper[0];
  const double size = domain.longest_extent();
  Box unbounded = domain;
  if (job.settings.geometry == Geometry::two_and_a_half)
    unbounded.lower[2] = -infinity, unbounded.upper[2] = infinity;
  const int dim = job.settings.dimension;
  const auto confine = [&](Point &point, int number, const std::string &noun, const std::string &file)
  {
    if (!unbounded.contains(point, hair * size))
      throw InputError(text(file.empty() ? "Survey/" + noun + "s" : "'" + printable(file) + "'", ": ",
                            lower_case(noun), " ", number, " at ", point_text(point, dim),
                            " lies outside the domain, ", box_text(domain, dim),
                            ". Positions are in metres, and z is depth."));
    point = unbounded.contains(point, 1e-9 * size) ? point : unbounded.nearest(point);
  };
  int number = 0;
  int on_surface = 0;
  for (Source &source : survey.sources)
    for (std::size_t i = 0; i < source.points.size(); ++i)
    {
      confine(source.points[i], number++, "Source", job.survey.source_file);
      on_surface += source.points[i][dim - 1] <= domain.lower[dim - 1] &&
                            source.firing(i).dipole.value_or(Point{})[dim - 1] == 0
                        ? 1
                        : 0;
    }
  if (on_surface > 0 && job.settings.domain.free_surface && job.settings.domain.surface.empty())
    Log(log).warn(
        on_surface,
        " of the sources lie on the free surface, where they radiate nothing. Place them below it.");
  for (int i = 0; i < count(survey.receivers); ++i)
    confine(survey.receivers[i], i, "Receiver", job.survey.receiver_file);
}

Survey read_survey(const Job &job, const Box &domain, MPI_Comm comm, std::ostream *log)
{
  const Communicator ranks(comm);
  const Log lines(ranks.is_root() ? log : nullptr);
  const SurveySettings &settings = job.survey;
  const int dim = job.settings.dimension;
  const bool may_have_y = job.settings.geometry == Geometry::two_and_a_half;
  const SurveyTable points = read_list(
      "Source", settings.sources, settings.source_file, dim,
      {TableRequest::Role::sources, settings.source_columns, domain, false, may_have_y}, ranks, lines);
  const SurveyTable receivers = read_list(
      "Receiver", settings.receivers, settings.receiver_file, dim,
      {TableRequest::Role::receivers, settings.receiver_columns, domain, false, may_have_y}, ranks, lines);
  Survey survey = survey_of(with_force(points, settings.force, dim, may_have_y),
                            with_components(receivers, settings.components), lines);
  std::vector<Source> &sources = survey.sources;
  const TransducerSettings &elements = settings.transducer;
  for (Source &source : transducer_sources(
           elements,
           read_list("Transducer", {}, elements.file, dim,
                     {TableRequest::Role::sources, elements.columns, domain, true}, ranks, lines),
           dim))
    sources.push_back(std::move(source));
  if (settings.simultaneous && !sources.empty())
    sources = {merged(sources)};
  const auto next = [&]() -> Source &
  { return settings.simultaneous && !sources.empty() ? sources[0] : sources.emplace_back(); };
  if (!settings.source_expression.empty())
    next().expression = settings.source_expression;
  if (!job.settings.domain.velocities.empty())
    next().moves_boundaries = true;
  for (const Point &direction : to_points(settings.plane_waves, "Plane waves", dim))
  {
    Source &source = next();
    if (source.plane_wave)
      throw InputError("Survey/Simultaneous sources: one solve takes one plane wave at most.");
    source.plane_wave = direction;
  }
  if (sources.empty())
    throw InputError("Survey: there is no source. Give Sources, a Source file, a Transducer, a Source "
                     "expression, Boundary velocities or Plane waves.");
  if (sources.back().plane_wave)
    survey.far_field_directions = directions(dim, far_field_step(job));
  survey.finds_focus = quantities_of(job).focus;
  survey.wants_levels = quantities_of(job).levels;
  survey.wants_fields = job.survey.wavelet.empty() && (job.output.vtu || job.output.npy || job.output.hdf5);
  if (!job.output.focus_region.empty() && job.output.focus_region.size() != 2)
    throw InputError("Output/Focus region: give two corners, with ';' between them.");
  for (const std::vector<double> &corner : job.output.focus_region)
    survey.focus_region.extend(stated_point(corner, "Output/Focus region", dim).value_or(Point{}));
  return survey;
}
} // namespace lsweeps
