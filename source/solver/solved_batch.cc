#include <lsweeps/base/complex_vector.h>
#include <lsweeps/base/components.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/solver/azimuthal_sum.h>
#include <lsweeps/solver/focus.h>
#include <lsweeps/solver/solved_batch.h>
#include <lsweeps/survey/field_points.h>
#include <lsweeps/survey/sheet.h>

namespace lsweeps
{
namespace
{
/// Returns whether a point is clear of the transducers: a wavelength away, and from an element of an array
/// also its diameter.
std::function<bool(const Point &)> clear_of_transducers(const Source &source, const MeshPlan &mesh)
{
  const double wavelength = mesh.waves.speed_range[0] / mesh.waves.frequency();
  std::vector<std::pair<Sheet, double>> sheets;
  for (const Transducer &own : source.transducers)
  {
    const bool is_element =
        source.transducers.size() > 1 && own.hole_diameter == 0 && own.shape == TransducerShape::piston;
    // At a low frequency a transducer has no focus but its near field, which is then not to be left out
    // whole.
    const double clearance = std::min(wavelength, own.diameter / 4);
    sheets.emplace_back(Sheet(own, mesh.dim, mesh.geometry),
                        is_element ? std::max(wavelength, own.diameter) : clearance);
  }
  return [sheets](const Point &point)
  {
    return std::all_of(sheets.begin(), sheets.end(),
                       [&](const auto &own) { return own.first.distance_to(point) >= own.second; });
  };
}

/// Returns whether a point lies where a lone piston has its natural focus: in front of it, and beyond the
/// last null on its axis. The maxima before that null are as high. All points are allowed for any other
/// source, and if the domain ends before the null.
std::function<bool(const Point &)> beyond_near_field(const Source &source, const FrequencySolver &solver)
{
  if (source.transducers.size() == 1 && source.transducers[0].shape == TransducerShape::piston && !source.aim)
  {
    const Transducer &piston = source.transducers[0];
    const Point normal = 1 / length(piston.direction) * piston.direction;
    const double wavelength = solver.medium().wave_speed().overview().minima.value(piston.position) /
                              solver.mesh().waves.frequency();
    // There the rim is a wavelength further away than the centre.
    const double null =
        std::max(0., (std::pow(piston.diameter / 2, 2) - wavelength * wavelength) / (2 * wavelength));
    if (solver.mesh().domain.contains(piston.position + (null + piston.diameter / 2) * normal))
      return [=](const Point &point) { return dot(point - piston.position, normal) >= null; };
  }
  return [](const Point &) { return true; };
}

std::optional<Focus> focus_of(const WaveField &field, const Survey &survey, const Source &source,
                              const FrequencySolver &solver)
{
  const MeshPlan &mesh = solver.mesh();
  Box domain = mesh.domain;
  if (mesh.is_axisymmetric() && needs_orders(source))
    domain.lower[0] = -domain.upper[0];
  const std::optional<Point> aim = aim_of(source, mesh.dim, mesh.geometry);
  // A lone piston aims nowhere, so a stated region may mean its near field, or its very face.
  const bool is_anywhere = source.transducers.size() == 1 && !aim && !survey.focus_region.empty();
  FocusSearch search{domain, domain,
                     [&, is_clear = clear_of_transducers(source, mesh),
                      is_beyond = beyond_near_field(source, solver)](const Point &point)
                     {
                       return (!survey.focus_mask || survey.focus_mask(point)) &&
                              (is_anywhere || (is_clear(point) && is_beyond(point)));
                     },
                     beam_direction(source, mesh.dim, mesh.geometry)};
  if (!survey.focus_region.empty())
    search.region = search.limits = survey.focus_region;
  else if (aim && domain.contains(*aim) && (!survey.focus_mask || survey.focus_mask(*aim)))
  {
    // The standing waves before a skull, or a weak focus's near field, may be louder than the focus.
    const double reach = .4 * length(*aim - source.transducers[0].position);
    search.region = {domain.nearest(*aim - Point{reach, reach, reach}),
                     domain.nearest(*aim + Point{reach, reach, reach})};
  }
  std::optional<Focus> focus = find_focus(field, solver.locator(), search);
  if (focus && aim)
    focus->shift = length(focus->position - *aim);
  return focus;
}

/// Returns, on every rank, the correction at points that Locator::locate() has found. Collective.
std::vector<Complex> corrections_at(const std::vector<Point> &points, const std::vector<Location> &locations,
                                    NearCorrection &correction, const Communicator &comm)
{
  std::vector<Complex> result(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    if (correction.covers(points[i], locations[i]))
      result[i] = correction.at({points[i]}, {locations[i]})[0];
  comm.sum_each(result);
  return result;
}
} // namespace

SolvedBatch::SolvedBatch(FrequencySolver &solver, const Survey &survey, Span<const Source> sources,
                         std::vector<Convergence> outcome)
    : solver(solver), outcome(std::move(outcome)), survey(survey), sources(sources),
      receivers(solver.locate_receivers(survey))
{
  for (int column = 0; column < size(); ++column)
    fields.push_back(solver.field(column));
}

SolvedBatch::SolvedBatch(FrequencySolver &solver, const Survey &survey, Span<const Source> sources,
                         std::unique_ptr<TermSum> all)
    : solver(solver), sums(std::move(all)), survey(survey), sources(sources)
{
  for (int i = 0; i < count(sums->sums); ++i)
  {
    outcome.push_back(sums->sums[i].convergence);
    WaveField &front = fields.emplace_back(sums->field(i, 0));
    if (sums->sides == 2)
      front.opposite = &fields.emplace_back(sums->field(i, 1));
  }
}

SolvedBatch::SolvedBatch(FrequencySolver &solver, const Survey &survey, Span<const Source> sources,
                         std::vector<Readings> readings)
    : solver(solver), survey(survey), sources(sources), without_fields(std::move(readings))
{
  for (const Readings &own : without_fields)
    outcome.push_back(own.convergence);
}

std::vector<Complex> SolvedBatch::values_at(int i, const std::vector<Point> &points,
                                            const std::vector<Location> &locations) const
{
  std::vector<Complex> values = field(i).values(locations);
  solver.sampler().correct_near_field(sources[i], points, locations, values);
  return values;
}

Readings SolvedBatch::read(int i, const std::vector<Point> &field_points) const
{
  LSWEEPS_ASSERT(i >= 0 && i < size());
  if (!without_fields.empty())
    return without_fields[i];
  const ThreadScope threads(solver.threads());
  const Source &source = sources[i];
  Readings readings{outcome[i]};
  if (sums)
  {
    readings.values = sums->sums[i].values;
    readings.far_field = sums->sums[i].far_field;
    readings.remainder = sums->sums[i].remainder;
  }
  else
  {
    readings.values = values_at(i, source.recorded(survey.receivers), source.recorded(receivers));
    if (const std::optional<PlaneWave> &wave = field(i).incident)
    {
      std::vector<Point> directions = survey.far_field_directions;
      directions.push_back(-1 * wave->direction);
      readings.far_field = field(i).far_field(directions);
    }
  }
  if (survey.finds_focus)
    readings.focus = focus_of(field(i), survey, source, solver);
  if (!field_points.empty())
  {
    std::vector<Location> locations;
    solver.locator().locate(field_points, locations);
    // In a solid the points take turns at the pressure and at the displacements. These count as the pressures
    // of plane waves.
    const MeshPlan &mesh = solver.mesh();
    const std::array components{Component::p, Component::ux, Component::uz, Component::uy};
    std::vector<double> scales(locations.size(), 0.);
    for (std::size_t k = 0; k < locations.size() && mesh.solids != nullptr; ++k)
      if (Location &location = locations[k]; location.cell != no_index && location.is_in_solid)
      {
        location.component = components[k % (mesh.dim + 1)];
        scales[k] = is_motion(location.component) ? solver.medium().wave_speed().overview().least *
                                                        mesh.waves.omega * mesh.waves.least_density
                                                  : 0;
      }
    readings.field = values_at(i, field_points, locations);
    if (const std::unique_ptr<NearCorrection> correction =
            survey.wants_fields ? solver.sampler().transducer_correction(source) : nullptr)
      add_scaled(readings.field, 1,
                 corrections_at(field_points, locations, *correction, solver.system().comm));
    if (mesh.solids != nullptr)
      solver.system().comm.reduce(scales, MPI_MAX);
    for (std::size_t k = 0; k < scales.size(); ++k)
      readings.field[k] *= scales[k] > 0 ? scales[k] : 1;
  }
  return readings;
}
} // namespace lsweeps
