#include <lsweeps/base/components.h>
#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/equations/wave_field.h>

#include <utility>

namespace lsweeps
{
std::vector<Complex> WaveField::coefficients(const Cell &cell) const
{
  std::vector<Complex> result(std::size_t(system.components) * system.element.size, 0.);
  const Index first_ghost = system.numbering.owned();
  cell.for_each_weight(
      [&](Index local, Index slot, double weight)
      {
        if (const Index row = system.numbering.rows()[cell.dofs[slot]]; row != no_index)
          result[local] += weight * (row < first_ghost ? owned[row] : ghosts[row - first_ghost]);
      });
  if (incident)
    sampler.add_lifting(*incident, cell, result);
  return result;
}

Complex WaveField::read(Location location, bool is_total) const
{
  // A scattered field cancels the incident one on a sound-soft face.
  location.is_on_soft_face = location.is_on_soft_face && !incident;
  // A sum holds all orders, so nothing vanishes on its axis.
  location.is_on_axis = location.is_on_axis && opposite == nullptr;
  if (location.is_mirrored && opposite != nullptr)
  {
    location.is_mirrored = false;
    const Component component = location.component;
    const bool turns =
        component == Component::ux || component == Component::vx || component == Component::curly;
    return (turns ? -1. : 1.) * opposite->read(location, is_total);
  }
  const Element &element = system.element;
  if (const std::pair key(location.cell, is_total); std::exchange(last_cell, key) != key)
  {
    const Cell cell = system.cells[location.cell];
    std::vector<Complex> own = coefficients(cell);
    for (int i = 0; i < element.size && is_total; ++i)
      own[i] += incident_at(CellGeometry(element, cell).position(element.point_of(element.nodes, i)));
    last_coefficients = sampler.prepared(cell, std::move(own));
  }
  Complex result = sampler.read(last_coefficients, location, order);
  // The unknown in a solid is its whole displacement.
  if (incident && !is_total && location.is_in_solid && location.component == Component::p)
    result -= sign_at(order, location) *
              incident_at(CellGeometry(element, system.cells[location.cell]).position(location.reference));
  return result;
}

Complex WaveField::value(Location location) const
{
  return read(std::move(location), false);
}

Complex WaveField::total_value(Location location) const
{
  return read(std::move(location), incident.has_value());
}

std::vector<Complex> WaveField::values(const std::vector<Location> &locations) const
{
  std::vector<Complex> result(locations.size(), 0.);
  for (std::size_t i = 0; i < locations.size(); ++i)
    if (locations[i].cell != no_index)
      result[i] = value(locations[i]);
    else if (locations[i].parts)
      for (const auto &[point, location, factor] : *locations[i].parts)
        result[i] += location.cell == no_index ? 0 : factor * value(location);
  system.comm.sum_each(result);
  return result;
}

std::vector<Complex> WaveField::far_field(const std::vector<Point> &directions) const
{
  if (directions.empty())
    return {};
  return sampler.far_field([&](const Cell &cell) { return coefficients(cell); }, directions);
}
} // namespace lsweeps
