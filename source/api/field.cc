#include "implementation.h"

#include <lsweeps/element/cell_geometry.h>

namespace lsweeps
{
int Field::dimension() const
{
  return implementation.wave.system.cells.element.dim;
}

int Field::degree() const
{
  return implementation.wave.system.cells.element.n - 1;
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
  return implementation.wave.system.stretch.order.has_value();
}

const Lattice &Field::usual_lattice() const
{
  return implementation.usual_lattice;
}

std::vector<Complex> Field::on(const Lattice &lattice, Quantity quantity) const
{
  const WaveField &wave = implementation.wave;
  agreed(double(quantity), "the quantity", wave.system.comm);
  return implementation.samplers.of(agreed(lattice, wave.system.comm))
      .sample(
          [&](const Location &location, const Point &point)
          {
            return quantity == Quantity::wave_speed
                       ? wave_speed_at(wave.system, location)
                       : wave.value(location) + (quantity == Quantity::total ? wave.incident_at(point) : 0);
          });
}

void Field::for_each_cell(const std::function<void(const std::vector<Sample> &)> &visit) const
{
  const WaveField &wave = implementation.wave;
  const Element &element = wave.system.cells.element;
  std::vector<Sample> samples;
  for (const Index cell : wave.system.home)
  {
    if (!wave.system.domain.contains(wave.system.cells.box(cell).centre()))
      continue;
    const CellGeometry geometry(element, wave.system.cells[cell]);
    samples.clear();
    for (const MultiIndex &i : element.indices)
    {
      const Location location{cell, 1. / degree() * Point{double(i[0]), double(i[1]), double(i[2])}};
      const Point position = geometry.position(location.reference);
      const Complex value = wave.value(location);
      samples.push_back(
          {position, value + wave.incident_at(position), value, wave_speed_at(wave.system, location)});
    }
    visit(samples);
  }
}
} // namespace lsweeps
