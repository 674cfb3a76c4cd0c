#include <lsweeps/base/components.h>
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

Complex WaveField::value(Location location) const
{
  // A scattered field cancels the incident one on a sound-soft face.
  location.is_on_soft_face = location.is_on_soft_face && !incident;
  if (location.is_mirrored && opposite != nullptr)
    return opposite->value({location.cell, location.reference, false, false, location.is_on_soft_face});
  if (std::exchange(last_cell, location.cell) != location.cell)
  {
    const Cell cell = system.cells[location.cell];
    last_coefficients = sampler.prepared(cell, coefficients(cell));
  }
  if (is_motion(location.component))
    return sampler.motion(last_coefficients, location);
  return factor_at(order, location) * sampler.value(last_coefficients, location.reference);
}

std::vector<Complex> WaveField::values(const std::vector<Location> &locations) const
{
  std::vector<Complex> result(locations.size(), 0.);
  for (std::size_t i = 0; i < locations.size(); ++i)
    if (locations[i].cell != no_index)
      result[i] = value(locations[i]);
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
