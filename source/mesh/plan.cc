#include <lsweeps/base/errors.h>
#include <lsweeps/mesh/plan.h>

#include <cmath>

namespace lsweeps
{
namespace
{
/// Sizes that fit exactly must not cost one more cell through rounding.
double cells_to_cover(double extent, double size)
{
  return std::max(1., std::ceil(extent / size * (1 - 1e-9)));
}

int halvings(double size, double wanted)
{
  return int(std::clamp(std::ceil(std::log2(size / wanted) - 1e-9), 0., 60.));
}

double least_within(const Overview &speed, const Box &box)
{
  const auto [first, last] = GridWindow::nodes_for(speed.lattice, box);
  double least = infinity;
  for (int k = first[2]; k <= last[2]; ++k)
    for (int j = first[1]; j <= last[1]; ++j)
      for (int i = first[0]; i <= last[0]; ++i)
        least = std::min<double>(least, speed.minima[flatten({i, j, k}, speed.lattice.shape)]);
  return least;
}
} // namespace

MeshPlan::MeshPlan(const Settings &settings, const Medium &medium, double frequency)
    : dim(settings.dimension), degree(settings.discretization.degree), omega(2 * pi * frequency),
      free_surface(settings.domain.free_surface), speed_range{medium.wave_speed().overview().least,
                                                              medium.wave_speed().overview().greatest},
      domain(medium.domain()), outer(domain),
      cell_size_per_speed(degree / (frequency * settings.discretization.points_per_wavelength)),
      // However long the waves, the medium and the field near a source need some points across the domain.
      largest_cell(domain.longest_extent() * degree / (dim == 2 ? 64 : 24))
{
}

MeshPlan::MeshPlan(const Settings &settings, const Medium &medium, const std::optional<CoarseMesh> &file,
                   double frequency)
    : MeshPlan(settings, medium, frequency)
{
  if (file)
  {
    coarse.emplace(*file);
    plan_file(settings, medium);
  }
  else
    plan_box(settings, medium.wave_speed().overview());
  add_stretch(settings);
}

MeshPlan::MeshPlan(const Settings &settings, const Medium &medium, double frequency, const Box &outer,
                   double cells, double cell_size)
    : MeshPlan(settings, medium, frequency)
{
  is_box = false;
  this->outer = outer;
  this->cells = cells;
  for (int axis = 0; axis < dim; ++axis)
  {
    base_size[axis] = cell_size;
    base_cells[axis] = cells_to_cover(domain.extent(axis), cell_size);
  }
  absorbing_cells = std::max(1, int(std::round((outer.upper[0] - domain.upper[0]) / cell_size)));
  add_stretch(settings);
}

double MeshPlan::unknowns() const
{
  double base = 1;
  double dofs = 1;
  for (int axis = 0; axis < dim; ++axis)
  {
    base *= cells_along(axis);
    dofs *= degree * cells_along(axis) - 1;
  }
  return std::round(dofs * cells / base);
}

double MeshPlan::usual_strength(int layer_cells) const
{
  const double steps = double(layer_cells) * degree;
  const double resolved = steps * (steps < 8 ? 1.5 : steps < 10 ? 3 : 4);
  return std::min(resolved, std::clamp(domain.longest_extent() / middle_wavelength(), 20., 70.));
}

double MeshPlan::middle_wavelength() const
{
  return 2 * pi * std::sqrt(speed_range[0] * speed_range[1]) / omega;
}

int MeshPlan::growth_cells(double cell_size) const
{
  return int(std::round(LayerProfile::growth_steps(cell_size / degree / middle_wavelength()) / degree));
}

LayerProfile MeshPlan::layer(int layer_cells, double cell_size, double strength) const
{
  return {layer_cells * cell_size, 2 * pi / middle_wavelength(), strength,
          cell_size / degree / middle_wavelength(), layer_cells * degree < 8 ? 2. : 3.};
}

int MeshPlan::usual_absorbing_cells(double size) const
{
  // A few of the shortest wavelengths, in no fewer steps than resolve the profile. In 3D cells are dear.
  const double wavelength_steps = 2 * pi * speed_range[0] / omega / size * degree;
  const double steps =
      std::clamp((dim == 2 ? 2.5 : 1.3) * wavelength_steps, dim == 2 ? 12. : 8., dim == 2 ? 32. : 12.);
  return int(std::ceil(steps / degree - .1)) + growth_cells(size);
}

void MeshPlan::add_stretch(const Settings &settings)
{
  absorbing_strength = settings.domain.absorbing_strength.value_or(usual_strength(absorbing_cells));
  for (int axis = 0; axis < dim; ++axis)
    for (const int side : {-1, 1})
    {
      const double start = (side < 0 ? domain.lower : domain.upper)[axis];
      const double width = std::abs((side < 0 ? outer.lower : outer.upper)[axis] - start);
      if (width > 1e-6 * base_size[axis])
        stretch.add(axis, start, side, layer(absorbing_cells, width / absorbing_cells, absorbing_strength));
    }
}

void MeshPlan::lay_out_box(std::optional<int> layer_cells, const Overview &speed, double size, int levels)
{
  wavelength_levels = levels;
  const double base = std::ldexp(size, levels);
  // A base cell is as fine for the fast waves as its smallest part is for the slow ones.
  absorbing_cells =
      layer_cells.value_or(std::max(int(std::ceil(std::ldexp(usual_absorbing_cells(size), -levels))),
                                    levels > 0 ? (dim == 2 ? 11 : 7) / degree + 1 : 1));
  cells = 1;
  for (int axis = 0; axis < dim; ++axis)
  {
    base_cells[axis] = cells_to_cover(domain.extent(axis), base);
    base_size[axis] = domain.extent(axis) / base_cells[axis];
    outer.lower[axis] =
        domain.lower[axis] - (free_surface && axis == dim - 1 ? 0 : absorbing_cells * base_size[axis]);
    outer.upper[axis] = domain.upper[axis] + absorbing_cells * base_size[axis];
    cells *= cells_along(axis);
  }
  if (levels == 0)
    return;

  // The mean number of cells in a base cell, over an even sample of them.
  MultiIndex sample{1, 1, 1};
  for (int axis = 0; axis < dim; ++axis)
    sample[axis] = int(std::min(cells_along(axis), dim == 2 ? 96. : 16.));
  double sum = 0;
  for (std::size_t i = 0; i < product(sample); ++i)
  {
    Box cell{{0, 0, 0}, {0, 0, 0}};
    for (int axis = 0; axis < dim; ++axis)
    {
      cell.lower[axis] = outer.lower[axis] + base_size[axis] * std::floor((unflatten(i, sample)[axis] + .5) *
                                                                          cells_along(axis) / sample[axis]);
      cell.upper[axis] = cell.lower[axis] + base_size[axis];
    }
    sum += refined_cells(speed, cell, levels);
  }
  cells *= sum / double(product(sample));
}

double MeshPlan::refined_cells(const Overview &speed, const Box &cell, int levels) const
{
  if (levels == 0 || halvings(cell.longest_extent(), cell_size_for(least_within(speed, cell))) == 0)
    return 1;
  double sum = 0;
  for (int child = 0; child < 1 << dim; ++child)
  {
    Box part = cell;
    for (int axis = 0; axis < dim; ++axis)
      ((child >> axis & 1) != 0 ? part.lower : part.upper)[axis] = cell.centre()[axis];
    sum += refined_cells(speed, part, levels - 1);
  }
  return sum;
}

void MeshPlan::plan_box(const Settings &settings, const Overview &speed)
{
  double size = cell_size_for(speed.least);
  // Half a wavelength per cell falls in a stop band of the discrete waves, where the error is several times
  // larger.
  const double half_wavelength = pi * speed.least / omega;
  if (degree > 2 && std::abs(size / half_wavelength - 1) < .03)
    size = half_wavelength / 1.06;

  // Sizes come in powers of two, so a finer start can save cells by letting more of the medium take the next
  // size.
  std::pair<double, int> best{size, 0};
  lay_out_box({}, speed, size, 0);
  double fewest = cells;
  for (int levels = 1; levels <= 4 && settings.discretization.refinement == Refinement::wavelength; ++levels)
    for (int step = 0; step < 16; ++step)
      if (const double finest = size * std::exp2(-step / 16.);
          std::ldexp(finest, levels) <= cell_size_for(speed.greatest))
      {
        lay_out_box({}, speed, finest, levels);
        // Neighbours may differ by one level only, which adds cells where there are more levels.
        if (const double expected = cells * (1 + .02 * (levels - 1)); expected < fewest)
          fewest = expected, best = {finest, levels};
      }
  lay_out_box(settings.domain.absorbing_cells, speed, best.first, best.second);

  // Every rank holds the coarse mesh, so it is small; its cells beyond the layer are dropped, so they are
  // few.
  for (int levels = 1; levels < 18; ++levels)
  {
    double coarse_cells = 1;
    double surplus = 1;
    for (int axis = 0; axis < dim; ++axis)
    {
      coarse_cells *= std::ceil(std::ldexp(cells_along(axis), -levels));
      surplus *= std::ldexp(std::ceil(std::ldexp(cells_along(axis), -levels)), levels) / cells_along(axis);
    }
    if (surplus < 1.1 || (coarse_cells > 2000 && surplus < 1.5))
      uniform_levels = levels;
  }
}

void MeshPlan::plan_file(const Settings &settings, const Medium &medium)
{
  is_box = false;
  const Overview &speed = medium.wave_speed().overview();
  const bool follows = settings.discretization.refinement == Refinement::wavelength;
  const auto levels_of = [&](const GmshMesh::Element &cell)
  {
    const auto own = medium.wave_speed().materials().find(cell.group);
    const double local = own != medium.wave_speed().materials().end()
                             ? own->second
                             : least_within(speed, coarse->box_of(cell.vertices));
    return halvings(coarse->longest_edge(cell), cell_size_for(follows ? local : speed.least));
  };
  largest_cell = infinity;
  std::vector<int> levels;
  double size = 0;
  for (const GmshMesh::Element &cell : coarse->cells)
    levels.push_back(levels_of(cell));
  const auto [least, most] = std::minmax_element(levels.begin(), levels.end());
  uniform_levels = follows ? *least : *most;
  wavelength_levels = follows ? *most - *least + 1 : 0;
  for (const GmshMesh::Element &cell : coarse->cells)
    size = std::max(size, std::ldexp(coarse->longest_edge(cell), -uniform_levels));
  size = std::min(size, cell_size_for(speed.least));

  const int wanted = settings.domain.absorbing_cells.value_or(usual_absorbing_cells(size));
  const int layers = int(std::ceil(std::ldexp(wanted, -uniform_levels)));

  // More cells than were asked for make the layer finer, not wider.
  coarse->add_layer(layers, wanted * size);
  absorbing_cells = wanted;

  double volume = 1;
  for (const GmshMesh::Element &cell : coarse->cells)
  {
    cells += std::ldexp(1., dim * std::max(uniform_levels, follows ? levels_of(cell) : 0));
    for (const Index vertex : cell.vertices)
      outer.extend(coarse->vertices[vertex]);
  }
  for (int axis = 0; axis < dim; ++axis)
    volume *= outer.extent(axis);
  for (int axis = 0; axis < dim; ++axis)
  {
    base_size[axis] = std::min(std::pow(volume / cells, 1. / dim), outer.extent(axis));
    base_cells[axis] = cells_to_cover(domain.extent(axis), base_size[axis]);
  }
}
} // namespace lsweeps
