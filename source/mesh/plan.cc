#include <lsweeps/base/tensor.h>
#include <lsweeps/mesh/near_field_limit.h>
#include <lsweeps/mesh/plan.h>

namespace lsweeps
{
MeshPlan::MeshPlan(const Settings &settings, const Medium &medium, double frequency)
    : dim(settings.dimension), degree(settings.discretization.degree), omega(2 * pi * frequency),
      phase(std::polar(1., std::asin(std::min(1., settings.damping / omega)))),
      is_fixed(settings.discretization.cell_size.has_value()),
      free_surface(settings.domain.free_surface), speed_range{medium.wave_speed().overview().least,
                                                              medium.wave_speed().overview().greatest},
      cell_size_per_speed(settings.discretization.cell_size
                              ? infinity
                              : degree / (frequency * settings.discretization.points_per_wavelength)),
      // However long the waves, the medium and the field near a source need some points across the domain.
      largest_cell(settings.discretization.cell_size.value_or(medium.domain().longest_extent() * degree /
                                                              (dim == 2 ? 64 : 24))),
      domain{medium.domain()}, outer(medium.domain())
{
  if (settings.geometry == Geometry::axisymmetric)
    order = 0;
}

bool MeshPlan::is_closed() const
{
  return !domain.ball &&
         std::all_of(layers.begin(), layers.end(), [](const SideLayer &layer) { return layer.cells == 0; });
}

bool MeshPlan::has_free_side() const
{
  return !std::all_of(sides.begin(), sides.end(), std::mem_fn(&BoundaryCondition::is_fixed));
}

double MeshPlan::unknowns() const
{
  double dofs = 1;
  for (int axis = 0; axis < dim; ++axis)
    dofs *= double(degree) * cells_along(axis) + 1 - int(sides[2 * axis].is_fixed()) -
            int(sides[2 * axis + 1].is_fixed());
  return std::round(dofs * cells / base_cells());
}

double MeshPlan::position(int axis, double number) const
{
  LSWEEPS_DEBUG_ASSERT(axis >= 0 && axis < 3 && cells_along(axis) > 0);
  const std::vector<double> &faces = lines[axis];
  const int cell = int(std::clamp(number, 0., cells_along(axis) - 1.));
  return number == cell + 1 ? faces[cell + 1]
                            : faces[cell] + (number - cell) * (faces[cell + 1] - faces[cell]);
}

double MeshPlan::number(int axis, double position) const
{
  const std::vector<double> &faces = lines[axis];
  const auto cell = std::upper_bound(faces.begin() + 1, faces.end() - 1, position) - 1;
  return double(cell - faces.begin()) + (position - cell[0]) / (cell[1] - cell[0]);
}

Box MeshPlan::box_at(const Box &numbers) const
{
  Box box{{0, 0, 0}, {0, 0, 0}};
  for (int axis = 0; axis < dim; ++axis)
  {
    box.lower[axis] = position(axis, numbers.lower[axis]);
    box.upper[axis] = position(axis, numbers.upper[axis]);
  }
  return box;
}

std::array<int, 2> MeshPlan::near_field_window(const Medium &medium, const Point &source, int axis,
                                               int least_cells) const
{
  // The cells must reach beyond the corrected receivers, and span enough of a wave for their tails to absorb
  // it.
  constexpr double least_radians = 5.5;
  const double reach = std::max(1.5 * near_field_reach(),
                                least_radians * medium.wave_speed().overview().minima.value(source) / omega);
  const int cells = cells_along(axis);
  const auto cell_at = [&](double x) { return int(std::clamp(number(axis, x), 0., cells - 1.)); };
  const int first = std::min(cell_at(source[axis]) - least_cells, cell_at(source[axis] - reach));
  const int end = std::max(cell_at(source[axis]) + least_cells, cell_at(source[axis] + reach)) + 1;
  // It takes all of a layer or none.
  return {first <= layers[2 * axis].cells ? 0 : first,
          end >= cells - layers[2 * axis + 1].cells ? cells : end};
}

bool near_field_fits(const MeshPlan &plan, const Medium &medium, const Point &source)
{
  constexpr int most_nodes = 140;
  for (int axis = 0; axis < plan.dim; ++axis)
    if (const auto [first, end] = plan.near_field_window(medium, source, axis);
        (end - first) * plan.degree > most_nodes)
      return false;
  return plan.has_distinct_modes();
}

bool MeshPlan::near_field_is_known(const Medium &medium, const Point &source, double distance) const
{
  if (!near_field_fits(*this, medium, source))
    return false;
  // The correction is off by a part of the speed's change, and by all of the density's. Within a cell it is
  // as large as the field, and beyond that a twentieth.
  constexpr double speed_ratio = 2;
  constexpr std::array<double, 2> density_ratios{1.02, 1.3};
  const double size = cell_size_for(medium.wave_speed().overview().minima.value(source));
  const auto ratio = [&](const Property &property)
  {
    const Point reach{size, size, size};
    const Range range = property.overview().range({source - reach, source + reach});
    return range.high / range.low;
  };
  return ratio(medium.wave_speed()) < speed_ratio &&
         ratio(medium.mass_density()) < density_ratios[distance > size ? 1 : 0];
}

bool MeshPlan::has_distinct_modes() const
{
  constexpr double most_steps_per_wavelength = 1000;
  return domain.extent(0) / inner_cells(0) / degree * most_steps_per_wavelength > middle_wavelength();
}

Stretch MeshPlan::stretch() const
{
  Stretch sum;
  sum.phase = phase;
  sum.order = order;
  const auto profile = [&](const SideLayer &layer, double width)
  { return LayerProfile(width, 2 * pi / middle_wavelength(), layer.strength, layer.shape); };
  if (domain.ball)
    sum.add_round(*domain.ball, profile(round_layer, round_width));
  for (int side = 0; side < 2 * dim; ++side)
  {
    const int axis = side / 2;
    const double start = (side % 2 == 0 ? domain.lower : domain.upper)[axis];
    const double width = std::abs((side % 2 == 0 ? outer.lower : outer.upper)[axis] - start);
    const SideLayer &layer = layers[side];
    if (layer.cells > 0)
      sum.add(axis, start, side % 2 * 2 - 1, profile(layer, width));
  }
  return sum;
}

double MeshPlan::layer_wavelength() const
{
  return is_fixed ? largest_cell * std::exp2(std::round(std::log2(middle_wavelength() / largest_cell)))
                  : middle_wavelength();
}

LayerShape MeshPlan::smooth_shape(int layer_cells, double cell_size) const
{
  return LayerShape::smooth(layer_cells * degree, cell_size / degree / layer_wavelength());
}

double MeshPlan::smooth_strength(int layer_cells) const
{
  return LayerShape::smooth_strength(layer_cells * degree, domain.longest_extent() / layer_wavelength()) *
         (layer_wavelength() / middle_wavelength());
}

int MeshPlan::growth_cells(double cell_size) const
{
  return int(std::round(LayerShape::growth_steps(cell_size / degree / layer_wavelength()) / degree));
}
} // namespace lsweeps
