#include "shots.h"
#include "transducers.h"

#include <lsweeps/api/input_files.h>
#include <lsweeps/api/survey_input.h>
#include <lsweeps/base/communicator.h>
#include <lsweeps/base/components.h>
#include <lsweeps/base/log.h>
#include <lsweeps/base/tensor.h>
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
  comm.broadcast(table.fibres);
  comm.broadcast(table.directions);
  comm.broadcast(table.diameters);
  comm.broadcast(table.hole_diameters);
  comm.broadcast(table.targets);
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

/// Returns the tensor in the axes of a Point, from its entries in the order of the parameter.
std::array<Point, 3> moment_tensor_of(const std::vector<double> &m, int dimension)
{
  if (m.size() == 3 && dimension == 2)
    return {{{m[0], m[2], 0}, {m[2], m[1], 0}, {}}};
  require(m.size() == 6, text("Survey/Moment tensor: ", m.size(), " values are given, but it has ",
                              dimension == 2 ? "xx, zz, xz; or else " : "", "xx, yy, zz, xy, xz, yz."));
  const std::array<Point, 3> in_space{{{m[0], m[3], m[4]}, {m[3], m[1], m[5]}, {m[4], m[5], m[2]}}};
  return dimension == 2 ? tensor_with_y_and_z_exchanged(in_space) : in_space;
}

SurveyTable with_moment(SurveyTable sources, const std::vector<double> &entries, const Settings &settings,
                        const Log &log)
{
  if (entries.empty())
    return sources;
  const std::array<Point, 3> moment = moment_tensor_of(entries, settings.dimension);
  require(moment != std::array<Point, 3>{}, "Survey/Moment tensor: it must not be zero.");
  require(!sources.points.empty(),
          "Survey/Moment tensor: there are no Sources and no Source file that it could belong to.");
  if (entries.size() == 3 && settings.geometry != Geometry::cartesian && (entries[0] != 0 || entries[1] != 0))
    log.warn("Survey/Moment tensor: sources are those of 3D here, but only xx, zz and xz are given, so yy is "
             "zero. Give all six entries.");
  if (std::any_of(sources.firings.begin(), sources.firings.end(), std::mem_fn(&Firing::is_force)))
    log.line("Sources: each is the sum of its force and the Moment tensor");
  sources.firings.resize(sources.points.size());
  for (Firing &firing : sources.firings)
  {
    require(!firing.moment, "Survey/Moment tensor: the Source file has moment tensors of its own. Keep one.");
    firing.moment = moment;
  }
  return sources;
}

/// Gives each receiver of strain that has no direction the one from its predecessor to its successor. Returns
/// whether there was any.
bool lay_fibres(SurveyTable &receivers)
{
  // Each shot's receivers of strain are a fibre of their own.
  std::map<std::string, std::vector<std::size_t>> fibres;
  for (std::size_t row = 0; row < receivers.points.size(); ++row)
    if (receivers.components.empty() || receivers.components[row] == Component::strain)
      fibres[receivers.shots.empty() ? "" : receivers.shots[row]].push_back(row);
  bool has_guessed = false;
  for (const auto &[shot, rows] : fibres)
    for (std::size_t i = 0; i < rows.size(); ++i)
      if (Point &direction = receivers.fibres[rows[i]].direction; direction == Point{})
      {
        direction = receivers.points[rows[std::min(i + 1, rows.size() - 1)]] -
                    receivers.points[rows[i == 0 ? 0 : i - 1]];
        has_guessed = receivers.fibres[rows[i]].joins_receivers = true;
      }
  return has_guessed;
}

/// Fills in what the table does not say of the fibres of its receivers of strain.
SurveyTable with_fibres(SurveyTable receivers, const SurveySettings &settings, int dim, bool may_have_y,
                        const Log &log)
{
  const auto has_strain = [](const std::vector<Component> &list)
  { return std::count(list.begin(), list.end(), Component::strain) > 0; };
  if (!has_strain(settings.components) && !has_strain(receivers.components))
  {
    require(!settings.gauge_length && settings.fibre_direction.empty(),
            "Survey/Components: a Gauge length or a Fibre direction is given, but no receiver records the "
            "strain.");
    return receivers;
  }
  const std::vector<Point> stated = to_points({settings.fibre_direction}, "Fibre direction", dim, may_have_y);
  receivers.fibres.resize(receivers.points.size());
  for (Fibre &fibre : receivers.fibres)
  {
    fibre.gauge_length = fibre.gauge_length != 0 ? fibre.gauge_length : settings.gauge_length.value_or(0);
    fibre.direction = fibre.direction != Point{} || stated.empty() ? fibre.direction : stated[0];
  }
  if (lay_fibres(receivers))
    log.line("Receivers: without a Fibre direction, the fibre runs from each receiver of strain to the next");
  return receivers;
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
      if (!receivers.fibres.empty())
        all.fibres.push_back(receivers.fibres[row]);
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
    all.aim = all.transducers.empty() || all.aim == source.aim ? source.aim : std::nullopt;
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

std::vector<Component> field_components_of(const Job &job)
{
  const std::vector<Component> &listed = job.output.field_components;
  for (const Component component : listed)
    check_field_component(component, job.settings.dimension, "Output/Field components");
  return !listed.empty()                        ? listed
         : has_shear_speed(job.settings.medium) ? std::vector{Component::p, Component::uz}
                                                : std::vector{Component::p};
}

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
  return job.output.quantities.value_or(
      job.survey.wavelet.empty()
          ? Quantities{has_levels, !job.survey.plane_waves.empty(),
                       (has_transducer && job.survey.transducer.role != TransducerRole::receive) ||
                           !job.output.focus_region.empty() || !job.output.focus_mask.empty()}
          : Quantities());
}

void confine_survey(Survey &survey, const Job &job, const Box &given, std::ostream *log)
{
  check_geometry(job.settings.geometry, survey);
  // Its warnings are of what a transducer radiates.
  confine_transducers(survey, job.settings, given,
                      job.survey.transducer.role == TransducerRole::receive ? nullptr : log);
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
  // With solids that depends on the medium there, so the mesh tells.
  if (on_surface > 0 && !has_shear_speed(job.settings.medium) && job.settings.domain.free_surface &&
      job.settings.domain.surface.empty())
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
  Survey survey = survey_of(
      with_moment(with_force(points, settings.force, dim, may_have_y), settings.moment_tensor, job.settings,
                  lines),
      with_components(with_fibres(receivers, settings, dim, may_have_y, lines), settings.components), lines);
  std::vector<Source> &sources = survey.sources;
  const TransducerSettings &elements = settings.transducer;
  for (Source &source : transducer_sources(
           elements,
           read_list("Transducer", {}, elements.file, dim,
                     {TableRequest::Role::sources, elements.columns, domain, true}, ranks, lines),
           dim))
    sources.push_back(std::move(source));
  if (!sources.empty() && sources.back().aim && !elements.focus.empty() &&
      elements.steering == Steering::straight)
    lines.warn(focus_beside_target);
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
  survey.wants_fields = job.survey.wavelet.empty() && job.output.has_fields();
  if (!job.output.focus_region.empty() && job.output.focus_region.size() != 2)
    throw InputError("Output/Focus region: give two corners, with ';' between them.");
  for (const std::vector<double> &corner : job.output.focus_region)
    survey.focus_region.extend(stated_point(corner, "Output/Focus region", dim).value_or(Point{}));
  return survey;
}
} // namespace lsweeps
