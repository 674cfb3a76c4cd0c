#include "agreement.h"
#include "field_implementation.h"

#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/planning/checks.h>

namespace lsweeps
{
namespace
{
/// The absorbed power and the divergence of a fluid follow from its pressure, and so do their corrections.
bool follows_pressure(Component component)
{
  return component == Component::power || component == Component::div;
}

/// The corrections next to the sources, for points that are visited twice in the same order: first with
/// note(), and after compute() with next().
class NearCorrections
{
public:
  explicit NearCorrections(const Field::Implementation &field)
      : component(follows_pressure(field.component) ? Component::p : field.component)
  {
    for (NearCorrection *correction : field.corrections)
      parts.push_back({correction});
  }

  bool is_needed() const { return !parts.empty(); }

  void note(Location location, const Point &point)
  {
    location.component = component;
    for (Part &part : parts)
      if (part.correction->covers(point, location))
      {
        part.places.push_back(visits);
        part.locations.push_back(location);
        part.points.push_back(point);
      }
    ++visits;
  }

  void compute()
  {
    for (Part &part : parts)
      if (!part.points.empty())
        part.values = part.correction->at(part.points, part.locations);
    visits = 0;
  }

  Complex next()
  {
    Complex sum = 0;
    for (Part &part : parts)
      if (part.used < part.places.size() && part.places[part.used] == visits)
        sum += part.values[part.used++];
    ++visits;
    return sum;
  }

private:
  /// One correction, with the visits that it covers.
  struct Part
  {
    NearCorrection *correction;
    std::vector<std::size_t> places = {};
    std::vector<Location> locations = {};
    std::vector<Point> points = {};
    std::vector<Complex> values = {};
    std::size_t used = 0;
  };

  Component component;
  std::size_t visits = 0;
  std::vector<Part> parts;
};

/// Returns the field's component at a point, as the scattered field and as the total one.
std::array<Complex, 2> values_at(const Field::Implementation &field, Location location, const Point &point,
                                 Complex correction)
{
  if (follows_pressure(field.component) && correction != 0.)
  {
    const Complex pressure = field.wave.value(location);
    const Complex ratio = pressure == 0. ? 1 : 1. + correction / pressure;
    location.component = field.component;
    correction =
        field.wave.value(location) * ((field.component == Component::div ? ratio : std::norm(ratio)) - 1.);
  }
  location.component = field.component;
  const Complex scattered = field.wave.value(location) + correction;
  return {scattered, !field.wave.incident              ? scattered
                     : field.component == Component::p ? scattered + field.wave.incident_at(point)
                                                       : field.wave.total_value(location)};
}

std::vector<Complex> sampled(const Field::Implementation &implementation, const LatticeSampler &sampler,
                             Field::Quantity quantity)
{
  using Quantity = Field::Quantity;
  const WaveField &wave = implementation.wave;
  agreed(double(quantity), "the quantity", wave.system.comm);
  NearCorrections near(implementation);
  if (near.is_needed() && quantity != Quantity::wave_speed)
    sampler.for_each([&](const Location &location, const Point &point) { near.note(location, point); });
  near.compute();
  return sampler.sample(
      [&](const Location &location, const Point &point)
      {
        return quantity == Quantity::wave_speed ? wave.sampler.wave_speed_at(location)
                                                : values_at(implementation, location, point,
                                                            near.next())[quantity == Quantity::total ? 1 : 0];
      });
}
} // namespace

int Field::dimension() const
{
  return implementation.wave.system.element.dim;
}

int Field::degree() const
{
  return implementation.wave.system.element.n - 1;
}

double Field::frequency() const
{
  return implementation.frequency;
}

const Box &Field::domain() const
{
  return implementation.wave.system.domain;
}

bool Field::has_plane_wave() const
{
  return implementation.wave.incident.has_value();
}

bool Field::is_axisymmetric() const
{
  return implementation.wave.system.is_axisymmetric();
}

bool Field::is_unresolved_at(const Point &point) const
{
  return std::any_of(implementation.unresolved.begin(), implementation.unresolved.end(),
                     [&](const auto &own) { return own.first.distance_to(point) < own.second; });
}

const Lattice &Field::usual_lattice() const
{
  return implementation.usual_lattice;
}

std::vector<Complex> Field::on(const Lattice &lattice, Quantity quantity) const
{
  const Voxels voxels = Voxels::of(agreed(lattice, implementation.wave.system.comm));
  return sampled(implementation, implementation.samplers.of(voxels, {}), quantity);
}

std::vector<Complex> Field::on_voxels(const Voxels &voxels, Quantity quantity) const
{
  for (const Point &column : voxels.place.columns)
    agreed(Lattice{voxels.shape, column, {1, 1, 1}}, implementation.wave.system.comm);
  Box within = domain();
  within.lower[0] = is_axisymmetric() ? -within.upper[0] : within.lower[0];
  return sampled(implementation, implementation.samplers.of(voxels, within), quantity);
}

void Field::with_component(Component component, const std::function<void(const Field &)> &visit) const
{
  check_field_component(component, dimension(), "the field's component");
  Implementation other = implementation;
  other.component = component;
  visit(Field(other));
}

void Field::for_each_cell(const std::function<void(const std::vector<Sample> &)> &visit) const
{
  const WaveField &wave = implementation.wave;
  const Element &element = wave.system.element;
  const auto for_each_point = [&](const auto &take)
  {
    for (const Index cell : wave.system.home)
    {
      if (!wave.system.domain.contains(wave.system.cells.box(cell).centre()))
        continue;
      const CellGeometry geometry(element, wave.system.cells[cell]);
      for (const MultiIndex &i : element.indices)
      {
        Location location{cell, 1. / degree() * Point{double(i[0]), double(i[1]), double(i[2])}};
        const Point position = geometry.position(location.reference);
        location.is_in_solid = wave.system.is_solid_at(cell, position);
        take(location, position);
      }
    }
  };
  NearCorrections near(implementation);
  if (near.is_needed())
    for_each_point([&](const Location &location, const Point &position) { near.note(location, position); });
  near.compute();
  std::vector<Sample> samples;
  for_each_point(
      [&](const Location &location, const Point &position)
      {
        const auto [scattered, total] = values_at(implementation, location, position, near.next());
        samples.push_back({position, total, scattered, wave.sampler.wave_speed_at(location)});
        if (count(samples) < element.size)
          return;
        visit(samples);
        samples.clear();
      });
}
} // namespace lsweeps
