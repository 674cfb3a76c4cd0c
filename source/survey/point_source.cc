#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/survey/point_source.h>

namespace lsweeps
{
namespace
{
void add_scaled(std::vector<Complex> &sum, Complex factor, const std::vector<Complex> &values)
{
  sum.resize(values.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    sum[i] += factor * values[i];
}
} // namespace

std::vector<Pole> poles_of(const Firing &firing, Complex omega, double cell_size)
{
  const Complex weight = firing.weight * std::exp(Complex(0, firing.delay) * omega);
  if (!firing.dipole)
    return {{{}, weight}};
  // A central difference, good to eight digits in double precision.
  const double step = 1e-6 * cell_size / std::max(length(*firing.dipole), 1e-100);
  return {{step * *firing.dipole, weight / (2 * step)}, {-step * *firing.dipole, -weight / (2 * step)}};
}

std::vector<Complex> point_load(const DiscreteSystem &system, const Cell &cell, const Point &reference,
                                const Firing &firing)
{
  const Matrix to_reference = dual(CellGeometry(system.cells.element, cell).tangents(reference));
  std::vector<Complex> load;
  for (const Pole &pole : poles_of(firing, system.damped_omega(), cell.box.longest_extent()))
    add_scaled(load, pole.weight, system.sharpening.point_load(reference + to_reference * pole.offset));
  return load;
}

void load_point_sources(const DiscreteSystem &system, const Locator &locator, const Source &source,
                        const AddSharpLoad &add)
{
  const std::vector<Location> locations =
      locate_or_refuse(locator, source.points, system.cells.element.dim, "source");
  for (std::size_t i = 0; i < locations.size(); ++i)
    if (const auto &[cell, reference] = locations[i]; cell != no_index)
      add(cell, point_load(system, system.cells[cell], reference, source.firing(i)));
}

void load_receivers(const DiscreteSystem &system, const std::vector<Location> &locations,
                    const std::vector<Complex> &weights, const AddSharpLoad &add)
{
  // Neighbours in a list often share a cell.
  std::vector<Complex> load;
  for (std::size_t i = 0; i < locations.size(); ++i)
    if (const auto &[cell, reference] = locations[i]; cell != no_index)
    {
      add_scaled(load, weights[i], system.sharpening.point_load(reference));
      if (i + 1 < locations.size() && locations[i + 1].cell == cell)
        continue;
      add(cell, load);
      load.clear();
    }
}
} // namespace lsweeps
