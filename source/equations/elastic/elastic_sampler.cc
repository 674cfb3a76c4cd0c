#include <lsweeps/base/components.h>
#include <lsweeps/base/errors.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/element/medium_integral.h>
#include <lsweeps/equations/acoustic/survey/distributed_source.h>
#include <lsweeps/equations/acoustic/survey/moving_surfaces.h>
#include <lsweeps/equations/acoustic/survey/point_source.h>
#include <lsweeps/equations/elastic/elastic_linearisation.h>
#include <lsweeps/equations/elastic/elastic_sampler.h>

#include <utility>

namespace lsweeps
{
const Scattering &ElasticSampler::scattering() const
{
  if (own_scattering)
    return *own_scattering;
  const auto is_no_plain_fluid = [&element = system.element](const Cell &cell)
  { return !ElasticCell(cell).is_plain(element); };
  system.comm.together(
      [&]
      {
        for (const Index number : system.home)
          if (const Cell cell = system.cells[number];
              !system.domain.contains(cell.box.centre()) && is_no_plain_fluid(cell))
            throw InputError(
                text("Survey: a plane wave or a far field needs a fluid all round the domain's edge, in flat "
                     "layers if any, but ",
                     ElasticCell(cell).has_solid() ? "a solid reaches it" : "the density jumps", " near ",
                     point_text(system.domain.nearest(cell.box.centre()), system.element.dim),
                     ". Enlarge the domain until it encloses the scatterer, or use a Transducer."));
      });
  return own_scattering.emplace(system, plan, is_no_plain_fluid);
}

void ElasticSampler::for_each_reading(const Location &location, const Firing &firing,
                                      const VisitReading &visit) const
{
  const Complex omega = system.damped_omega();
  Reading reading;
  if (firing.is_force || firing.moment)
  {
    // The solid's equation is multiplied by omega^2.
    const Complex weight = omega * omega * firing.weight * std::exp(Complex(0, firing.delay) * omega);
    for (int axis = 0; axis < 3 && firing.dipole; ++axis)
      reading.displacement[axis] = weight * (*firing.dipole)[axis];
    for (int strain = 0; strain < most_strains && firing.moment; ++strain)
      reading.strains[strain] =
          weight * (*firing.moment)[axes_of_strain[strain][0]][axes_of_strain[strain][1]];
    return visit(location, reading);
  }
  const Cell cell = system.cells[location.cell];
  const Matrix to_reference = dual(CellGeometry(system.element, cell).tangents(location.reference));
  for (auto [offset, weight] : poles_of(firing, omega, cell.box.longest_extent()))
  {
    // The poles of a dipole lie beside the axis or the surface on which it lies itself.
    Location pole = location;
    offset[0] *= location.is_mirrored ? -1 : 1;
    pole.reference = location.reference + to_reference * offset;
    pole.is_on_soft_face = location.is_on_soft_face && !firing.dipole;
    pole.is_on_axis = location.is_on_axis && !(firing.dipole && system.order() == 1);
    if (firing.dipole && location.is_on_axis)
      pole.reference = location.reference +
                       to_reference * (system.order() == 1 ? Point{offset[0], 0, 0} : Point{0, offset[1], 0});
    reading.pressure = weight;
    visit(pole, reading);
  }
}

void ElasticSampler::check_moments(const Source &source, const std::vector<Location> &locations) const
{
  system.comm.together(
      [&]
      {
        for (std::size_t i = 0; i < source.firings.size(); ++i)
          if (const auto &moment = source.firings[i].moment;
              moment && locations[i].cell != no_index && !locations[i].is_in_solid)
            for (int strain = 0; strain < elastic.frame.strains; ++strain)
              if (const auto [a, b] = axes_of_strain[strain];
                  (*moment)[a][b] != (a == b ? (*moment)[0][0] : 0))
                throw InputError(text("Survey: the source at ",
                                      point_text(source.points[i], system.element.dim),
                                      " lies in a fluid, which bears no shear, so its moment tensor must be "
                                      "a multiple of the identity."));
      });
}

void ElasticSampler::for_each_reading(const Source &source, const VisitReading &visit) const
{
  const Element &element = system.element;
  const std::vector<Location> locations = locate_sources(locator, source, element.dim);
  check_moments(source, locations);
  for (std::size_t i = 0; i < locations.size(); ++i)
    if (locations[i].cell != no_index)
      for_each_reading(locations[i], source.firing(i), visit);

  const auto [places, weights] = monopoles_of_transducers(source);
  for (std::size_t i = 0; i < places.size(); ++i)
    if (places[i].cell != no_index)
      visit(places[i], {weights[i]});

  // A volume term becomes a monopole at each quadrature point.
  TestFunctions tests = lagrange_tests(element);
  tests.averages = false;
  system.comm.together(
      [&]
      {
        load_distributed_source(system, source, tests,
                                [&](Index cell, const std::vector<Complex> &moments)
                                {
                                  for (int q = 0; q < element.size; ++q)
                                  {
                                    Location location{cell, element.point_of(element.quadrature, q)};
                                    location.is_in_solid = system.is_solid_at(
                                        cell, CellGeometry(element, system.cells[cell]).position_at(q));
                                    visit(location, {moments[q]});
                                  }
                                });
      });
}

void ElasticSampler::load(const Location &location, const PointProbe &probe, const PointProbe::Slots &factors,
                          const AddLoad &add) const
{
  std::vector<Complex> own;
  probe.add_load(factors, own);
  add(system.cells[location.cell], own);
}

void ElasticSampler::load_source(const Source &source, const AddLoad &add) const
{
  for_each_reading(source,
                   [&](const Location &location, const Reading &reading)
                   {
                     const PointProbe probe = probe_at(location);
                     load(location, probe, probe.factors(reading), add);
                   });
  if (source.moves_boundaries)
  {
    system.comm.together(
        [&]
        {
          for (const Index number : system.home)
            for (const BoundaryNode &node : system.cells[number].boundary)
              if (node.condition.velocity != 0. && ElasticCell(system.cells[number]).has_solid())
                throw InputError(text(
                    "Survey/Boundary velocities do not go with a solid, but one lies on such a wall near ",
                    point_text(system.domain.nearest(node.position), system.element.dim),
                    ". Drive it by forces."));
        });
    load_moving_boundaries(system, add);
  }
  if (source.plane_wave)
    scattering().for_each_load(scattering().wave(*source.plane_wave), add);
}

void ElasticSampler::load_receivers(const std::vector<Location> &locations,
                                    const std::vector<Complex> &weights, const AddLoad &add) const
{
  // Neighbours in a list often share a cell.
  std::vector<Complex> sum;
  for (std::size_t i = 0; i < locations.size(); ++i)
    if (const Location &location = locations[i]; location.cell != no_index)
    {
      const PointProbe probe = probe_at(location);
      PointProbe::Slots factors =
          probe.factors(Reading::of(location.component, system.element.dim, system.damped_omega()));
      for (Stencil &stencil : factors)
        for (Complex &factor : stencil)
          factor *= weights[i];
      probe.add_load(factors, sum);
      if (i + 1 == locations.size() || locations[i + 1].cell != location.cell)
        add(system.cells[location.cell], std::exchange(sum, {}));
    }
}

Complex ElasticSampler::read(const std::vector<Complex> &prepared, const Location &location, int order) const
{
  if (location.component == Component::p && !location.is_in_solid)
    return factor_at(order, location) * system.element.interpolate(system.element.nodes, location.reference,
                                                                   [&](int node) { return prepared[node]; });
  const PointProbe probe(elastic, location, order, elastic.across_for(order));
  const PointProbe::Slots field = probe.values(prepared);
  return location.component == Component::power
             ? probe.absorbed_power(field)
             : PointProbe::product(
                   probe.factors(Reading::of(location.component, system.element.dim, system.damped_omega())),
                   field);
}

double ElasticSampler::wave_speed_at(const Location &location) const
{
  const ElasticParts parts = probe_at(location).medium();
  const int along_z = system.element.dim == 2 ? 1 : 3;
  const double squared =
      location.is_in_solid
          ? parts.stiffness(along_z, along_z).real() / parts.values[ElasticParts::density]
          : parts.values[ElasticParts::inverse_density] / parts.values[ElasticParts::compressibility];
  // The projection overshoots at a jump.
  return std::clamp(std::sqrt(std::abs(squared)), system.speed_range[0], system.speed_range[1]);
}

std::vector<Complex> ElasticSampler::incident_values(const PlaneWave &wave, const std::vector<Point> &points,
                                                     const std::vector<Location> &locations) const
{
  std::vector<Complex> values(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    if (const Location &at = locations[i]; at.cell != no_index)
    {
      // The unknown in a solid is its whole displacement.
      const Firing firing = firing_of(at.component, system.element.dim, system.damped_omega());
      values[i] = !firing.dipole ? wave(points[i])
                  : at.is_in_solid
                      ? 0
                      : firing.weight * probe_at(at).medium().values[ElasticParts::inverse_density] *
                            wave.at(locator.off_interfaces(points[i])).slope_along(*firing.dipole);
    }
  system.comm.sum_each(values);
  return values;
}

std::unique_ptr<Linearisation> ElasticSampler::linearise(Medium &medium, VariedProperties varied)
{
  return std::make_unique<ElasticLinearisation>(*this, medium, varied);
}
} // namespace lsweeps
