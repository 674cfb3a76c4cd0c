#include <lsweeps/base/tensor.h>
#include <lsweeps/mesh/plan.h>

namespace lsweeps
{
bool MeshPlan::is_closed() const
{
  return !domain.ball && std::all_of(rim.layers.begin(), rim.layers.end(),
                                     [](const SideLayer &layer) { return layer.cells == 0; });
}

double MeshPlan::unknowns() const
{
  double dofs = 1;
  for (int axis = 0; axis < dim; ++axis)
    dofs *= double(degree) * base.cells_along(axis) + 1 - int(rim.sides[2 * axis].is_fixed()) -
            int(rim.sides[2 * axis + 1].is_fixed());
  return std::round(mean_components() * std::round(dofs * cells / base.total()));
}

MeshPlan MeshPlan::with_staggering(bool staggers) const
{
  MeshPlan other = *this;
  other.degree = stated_degree() + (staggers ? 1 : 0);
  other.is_staggered = staggers;
  // The tails of a column hold solids too.
  if (staggers)
    other.enclosure = {};
  return other;
}

double MeshPlan::components_in(const Box &numbers) const
{
  if (unknowns_per_node == nullptr)
    return components;
  // Most media are layered, so the depth gets most of the samples.
  constexpr int across = 3;
  constexpr int down = 12;
  const MultiIndex shape = dim == 2 ? MultiIndex{across, down, 1} : MultiIndex{across, across, down};
  double sum = 0;
  for (std::size_t i = 0; i < product(shape); ++i)
  {
    Point place{};
    for (int axis = 0; axis < dim; ++axis)
      place[axis] = base.position(
          axis, numbers.lower[axis] + numbers.extent(axis) * (unflatten(i, shape)[axis] + .5) / shape[axis]);
    sum += unknowns_per_node->value(place);
  }
  return sum / double(product(shape));
}

double MeshPlan::mean_components() const
{
  return components_in(
      {{0, 0, 0}, {double(base.cells_along(0)), double(base.cells_along(1)), double(base.cells_along(2))}});
}

int MeshPlan::bent_rows() const
{
  const int z = dim - 1;
  return bent_levels.empty() ? 0
                             : int(std::round(base.number(z, bent_levels.high))) - rim.layers[2 * z].cells;
}

Box MeshPlan::depths_of(Box box) const
{
  if (const int z = dim - 1; !box.empty() && box.lower[z] < bent_levels.high)
  {
    box.lower[z] = std::min(box.lower[z], bent_levels.low);
    box.upper[z] = std::max(box.upper[z], bent_levels.high);
  }
  return box;
}

int MeshPlan::uncut_cells(int axis, bool has_factors) const
{
  // The tail of a diagonalised patch takes up no cells.
  const int room_for_layer = has_factors ? 2 : 0;
  return axis != dim - 1 || bent_rows() == 0 ? 0
                                             : std::min(bent_rows() + room_for_layer, inner_cells(axis)) - 1;
}

Box MeshPlan::box_at(const Box &numbers) const
{
  Box box{{0, 0, 0}, {0, 0, 0}};
  for (int axis = 0; axis < dim; ++axis)
  {
    box.lower[axis] = base.position(axis, numbers.lower[axis]);
    box.upper[axis] = base.position(axis, numbers.upper[axis]);
  }
  return box;
}

bool MeshPlan::has_distinct_modes() const
{
  constexpr double most_steps_per_wavelength = 1000;
  return domain.extent(0) / inner_cells(0) / degree * most_steps_per_wavelength > waves.middle_wavelength();
}

Stretch MeshPlan::stretch() const
{
  Stretch sum;
  sum.phase = waves.phase;
  const auto profile = [&](const SideLayer &layer, double width)
  { return LayerProfile(width, 2 * pi / waves.middle_wavelength(), layer.strength, layer.shape); };
  if (domain.ball)
    sum.add_round(*domain.ball, profile(rim.round_layer, rim.round_width));
  for (int side = 0; side < 2 * dim; ++side)
  {
    const int axis = side / 2;
    const double start = (side % 2 == 0 ? domain.lower : domain.upper)[axis];
    const double width = std::abs((side % 2 == 0 ? rim.outer.lower : rim.outer.upper)[axis] - start);
    const SideLayer &layer = rim.layers[side];
    if (layer.cells > 0)
      sum.add(axis, start, side % 2 * 2 - 1, profile(layer, width));
  }
  return sum;
}

LayerShape MeshPlan::smooth_shape(int layer_cells, double cell_size) const
{
  return LayerShape::smooth(layer_cells * degree, cell_size / degree / waves.layer_wavelength(),
                            waves.least_real_share);
}

double MeshPlan::smooth_strength(int layer_cells) const
{
  return LayerShape::smooth_strength(layer_cells * degree,
                                     domain.longest_extent() / waves.layer_wavelength()) *
         (waves.layer_wavelength() / waves.middle_wavelength());
}

int MeshPlan::growth_cells(double cell_size) const
{
  return int(std::round(LayerShape::growth_steps(cell_size / degree / waves.layer_wavelength()) / degree));
}
} // namespace lsweeps
