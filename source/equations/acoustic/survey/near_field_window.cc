#include <lsweeps/base/tensor.h>
#include <lsweeps/equations/acoustic/survey/near_field_window.h>

namespace lsweeps
{
double near_field_reach(const MeshPlan &plan)
{
  constexpr double shortest_cells = 1.5;
  return shortest_cells * plan.waves.cell_size_for(plan.waves.speed_range[0]);
}

std::array<int, 2> near_field_window(const MeshPlan &plan, const Medium &medium, const Point &source,
                                     int axis, int least_cells)
{
  // The cells must reach beyond the corrected receivers, and span enough of a wave for their tails to absorb
  // it.
  constexpr double beyond_receivers = 1.5;
  constexpr double least_radians = 5.5;
  const double reach = std::max(beyond_receivers * near_field_reach(plan),
                                least_radians * medium.speeds().minima.value(source) / plan.waves.omega);
  const int cells = plan.base.cells_along(axis);
  const auto cell_at = [&](double x) { return int(std::clamp(plan.base.number(axis, x), 0., cells - 1.)); };
  const int first = std::min(cell_at(source[axis]) - least_cells, cell_at(source[axis] - reach));
  const int end = std::max(cell_at(source[axis]) + least_cells, cell_at(source[axis] + reach)) + 1;
  // It takes all of a layer or none.
  return {first <= plan.rim.layers[2 * axis].cells ? 0 : first,
          end >= cells - plan.rim.layers[2 * axis + 1].cells ? cells : end};
}

bool near_field_fits(const MeshPlan &plan, const Medium &medium, const Point &source)
{
  constexpr int most_nodes = 140;
  for (int axis = 0; axis < plan.dim; ++axis)
    if (const auto [first, end] = near_field_window(plan, medium, source, axis);
        (end - first) * plan.degree > most_nodes)
      return false;
  return plan.has_distinct_modes();
}

bool near_field_is_known(const MeshPlan &plan, const Medium &medium, const Point &source, double distance)
{
  if (!near_field_fits(plan, medium, source))
    return false;
  if (const Point way{distance, distance, distance};
      medium.soft_region() != nullptr && medium.soft_region()->may_touch({source - way, source + way}))
    return false;
  // The correction is off by a part of the speed's change, and by all of the density's. Within a cell it is
  // as large as the field, and beyond that a twentieth.
  constexpr double speed_ratio = 2;
  constexpr std::array<double, 2> density_ratios{1.02, 1.3};
  const double size = plan.waves.cell_size_for(medium.speeds().minima.value(source));
  const auto ratio = [&](const Property &property)
  {
    const Point reach{size, size, size};
    const Range range = property.overview().range({source - reach, source + reach});
    return range.high / range.low;
  };
  return ratio(medium.wave_speed()) < speed_ratio &&
         ratio(medium.mass_density()) < density_ratios[distance > size ? 1 : 0];
}
} // namespace lsweeps
