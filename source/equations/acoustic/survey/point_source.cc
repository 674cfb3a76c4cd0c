#include <lsweeps/base/complex_vector.h>
#include <lsweeps/base/components.h>
#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/equations/acoustic/cell_medium.h>
#include <lsweeps/equations/acoustic/survey/point_source.h>

namespace lsweeps
{
std::vector<Pole> poles_of(const Firing &firing, Complex omega, double cell_size)
{
  const Complex weight = firing.weight * std::exp(Complex(0, firing.delay) * omega);
  if (!firing.dipole)
    return {{{}, weight}};
  // A central difference. Two of them in a row, at a source and a receiver, are still good to five digits.
  constexpr double share_of_cell = 1e-5;
  const double step = share_of_cell * cell_size / std::max(length(*firing.dipole), 1e-100);
  return {{step * *firing.dipole, weight / (2 * step)}, {-step * *firing.dipole, -weight / (2 * step)}};
}

Complex inverse_density_at(const AcousticSystem &system, const Cell &cell, const Point &reference)
{
  return inverse_density_at(system.element, cell, reference) *
         (system.anisotropy ? system.anisotropy->phase_factor(cell, reference) : 1);
}

namespace
{
/// Calls visit(weight, reference) for each monopole of a point source in a cell.
template <typename Visit>
void for_each_pole(const AcousticSystem &system, const Cell &cell, const Point &reference,
                   const Firing &firing, const Visit &visit)
{
  const Matrix to_reference = dual(CellGeometry(system.element, cell).tangents(reference));
  const Complex factor = firing.is_force ? inverse_density_at(system, cell, reference) : 1;
  for (const Pole &pole : poles_of(firing, system.damped_omega(), cell.box.longest_extent()))
    visit(factor * pole.weight, reference + to_reference * pole.offset);
}

/// Returns the part of a firing that the system's azimuthal order has at a location.
Firing firing_in_order(const AcousticSystem &system, const Location &location, Firing firing)
{
  const int order = system.order();
  if (firing.dipole && location.is_mirrored)
    (*firing.dipole)[0] *= -1;
  firing.weight *= location.is_on_soft_face && !firing.dipole ? 0 : sign_at(order, location);
  // On the axis only the order 0 has a value, and only the order 1 a slope.
  if (location.is_on_axis)
  {
    if (firing.dipole)
      (*firing.dipole)[order == 0 ? 0 : 1] = 0;
    firing.weight *= order <= (firing.dipole ? 1 : 0) ? 1 : 0;
  }
  return firing;
}

/// Returns the source whose load is the transpose of a receiver of motion.
Firing firing_of_receiver(const AcousticSystem &system, const Location &location)
{
  Firing firing = firing_of(location.component, system.element.dim, system.damped_omega());
  // In a 2.5D sum the derivative along y belongs to the weights of the terms.
  if (system.element.dim == 2 && is_along_y(location.component))
    firing.dipole.reset();
  return firing;
}
} // namespace

std::vector<Complex> point_load(const AcousticSystem &system, const Cell &cell, const Point &reference,
                                const Firing &firing)
{
  std::vector<Complex> load;
  for_each_pole(system, cell, reference, firing,
                [&](Complex weight, const Point &place)
                { add_scaled(load, weight, system.sharpening.point_load(place)); });
  return load;
}

std::vector<Complex> point_load(const AcousticSystem &system, const Location &location, Firing firing)
{
  return point_load(system, system.cells[location.cell], location.reference,
                    firing_in_order(system, location, firing));
}

Firing firing_of(Component component, int dim, Complex omega)
{
  if (!is_motion(component))
    return {};
  return {(is_velocity(component) ? Complex(0, -1) : 1. / omega) / omega, 0,
          identity_matrix[axis_of(component, dim)], true};
}

Complex receiver_value(const AcousticSystem &system, const std::vector<Complex> &sharp,
                       const Location &location)
{
  if (!is_motion(location.component))
    return factor_at(system.order(), location) * system.sharpening.value(sharp, location.reference);
  Complex sum = 0;
  for_each_pole(system, system.cells[location.cell], location.reference,
                firing_in_order(system, location, firing_of_receiver(system, location)),
                [&](Complex weight, const Point &place)
                { sum += weight * system.sharpening.value(sharp, place); });
  return sum;
}

void load_point_sources(const AcousticSystem &system, const Locator &locator, const Source &source,
                        const AddSharpLoad &add)
{
  const std::vector<Location> locations = locate_sources(locator, source, system.element.dim);
  for (std::size_t i = 0; i < locations.size(); ++i)
    if (locations[i].cell != no_index)
      add(locations[i].cell, point_load(system, locations[i], source.firing(i)));
}

void load_sharp_receivers(const AcousticSystem &system, const std::vector<Location> &locations,
                          const std::vector<Complex> &weights, const AddSharpLoad &add)
{
  // Neighbours in a list often share a cell.
  std::vector<Complex> load;
  for (std::size_t i = 0; i < locations.size(); ++i)
    if (const Index cell = locations[i].cell; cell != no_index)
    {
      if (is_motion(locations[i].component))
        add_scaled(load, weights[i],
                   point_load(system, locations[i], firing_of_receiver(system, locations[i])));
      else
        add_scaled(load, factor_at(system.order(), locations[i]) * weights[i],
                   system.sharpening.point_load(locations[i].reference));
      if (i + 1 < locations.size() && locations[i + 1].cell == cell)
        continue;
      add(cell, load);
      load.clear();
    }
}
} // namespace lsweeps
