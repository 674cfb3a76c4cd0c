#include <lsweeps/base/tensor.h>
#include <lsweeps/medium/bounds.h>
#include <lsweeps/medium/solid_region.h>

namespace lsweeps
{
SolidRegion::SolidRegion(const Property &shear_speed, const Box &domain, int layers)
    : shear_speed(shear_speed), domain(domain)
{
  for (GroupId layer = std::min(layers, 1); layer <= layers; ++layer)
    if (const Property &part = shear_speed.in(layer);
        part.grid() != nullptr && (layers == 0 || &part != &shear_speed))
      add_marks(part);
  // The strength of a formula's jump from zero is 2.
  constexpr double from_zero = 2 - 1e-9;
  for (int axis = 0; axis < 3 && marks.empty(); ++axis)
    for (const auto &[position, strength] : shear_speed.overview().interfaces[axis])
      if (strength > from_zero)
        planes[axis].push_back(position);
}

void SolidRegion::add_marks(const Property &gridded)
{
  const Lattice &grid = *gridded.grid();
  const auto [first, last] = GridWindow::nodes_for(grid, domain);
  Marks &own = marks[&gridded];
  own.lattice = {{last[0] - first[0] + 1, last[1] - first[1] + 1, last[2] - first[2] + 1},
                 grid.point(first),
                 grid.spacing};
  // A large grid is read in slabs along its slowest axis.
  constexpr std::size_t nodes_per_slab = 1 << 25;
  const int slow = own.lattice.shape[2] > 1 ? 2 : 1;
  const int thickness = int(std::clamp<std::size_t>(
      nodes_per_slab * own.lattice.shape[slow] / product(own.lattice.shape), 1, own.lattice.shape[slow]));
  for (int start = first[slow]; start <= last[slow]; start += thickness)
  {
    MultiIndex from = first;
    MultiIndex to = last;
    from[slow] = start;
    to[slow] = std::min(start + thickness - 1, last[slow]);
    const GridWindow slab = gridded.grid_source()->load({grid.point(from), grid.point(to)});
    const Lattice part{
        {to[0] - from[0] + 1, to[1] - from[1] + 1, to[2] - from[2] + 1}, grid.point(from), grid.spacing};
    for (std::size_t i = 0; i < product(part.shape); ++i)
      own.are_solid.push_back(is_solid(
          slab.at(slab.lattice().index_before(part.point(unflatten(i, part.shape)) + .5 * grid.spacing))));
  }
  find_planes(own);
}

void SolidRegion::find_planes(const Marks &own)
{
  // The steps of a slope each have less than this share of a plane, or are few.
  constexpr double least_share = .2;
  const MultiIndex &shape = own.lattice.shape;
  for (std::size_t axis = 0, stride = 1; axis < 3; stride *= shape[axis++])
  {
    std::vector<double> changes(shape[axis], 0.);
    for (std::size_t i = stride; i < own.are_solid.size(); ++i)
      if (own.are_solid[i] != own.are_solid[i - stride])
        ++changes[i / stride % shape[axis]];
    for (int i = 1; i < shape[axis]; ++i)
      if (changes[i] * shape[axis] > least_share * double(own.are_solid.size()))
        planes[axis].push_back(own.lattice.origin[axis] + (i - .5) * own.lattice.spacing[axis]);
  }
}

const Lattice *SolidRegion::grid_in(GroupId material) const
{
  const auto own = marks.find(&shear_speed.in(material));
  return own == marks.end() || shear_speed.is_constant_in(material) ? nullptr : &own->second.lattice;
}

bool SolidRegion::holds(const Point &point, GroupId material) const
{
  const Point inside = domain.nearest(point);
  const Lattice *grid = grid_in(material);
  if (grid == nullptr)
    return shear_speed.has_value_for(material) && is_solid(shear_speed.value(inside, material));
  const std::vector<bool> &are_solid = marks.at(&shear_speed.in(material)).are_solid;
  double share = 0;
  for_each_corner(*grid, inside,
                  [&](const MultiIndex &node, double weight)
                  { share += are_solid[flatten(node, grid->shape)] ? weight : 0; });
  return share >= .5;
}

SolidRegion::Share SolidRegion::share_of(const Box &box, GroupId material) const
{
  if (!shear_speed.has_value_for(material))
    return Share::none;
  if (shear_speed.materials().empty() && is_solid(shear_speed.overview().least) &&
      shear_speed.grid() != nullptr)
    return Share::all;
  const Box inside{domain.nearest(box.lower), domain.nearest(box.upper)};
  const Lattice *grid = grid_in(material);
  if (grid == nullptr)
  {
    const Range range = shear_speed.range(inside, material);
    return is_solid(range.low) ? Share::all : is_solid(range.high) ? Share::part : Share::none;
  }
  // A multilinear function has its extremes at the corners of the grid's cells within the box.
  const auto [first, last] = GridWindow::nodes_for(*grid, inside);
  const MultiIndex shape{last[0] - first[0] + 1, last[1] - first[1] + 1, last[2] - first[2] + 1};
  const std::vector<bool> &are_solid = marks.at(&shear_speed.in(material)).are_solid;
  std::array<bool, 2> is_met{};
  for (std::size_t i = 0; i < product(shape); ++i)
  {
    const MultiIndex step = unflatten(i, shape);
    const MultiIndex node{first[0] + step[0], first[1] + step[1], first[2] + step[2]};
    const Point place = grid->point(node);
    is_met[(inside.contains(place) ? are_solid[flatten(node, grid->shape)]
                                   : holds(inside.nearest(place), material))
               ? 1
               : 0] = true;
  }
  return !is_met[0] ? Share::all : is_met[1] ? Share::part : Share::none;
}

bool SolidRegion::has_core(const Box &box, int dim, Share share, int halvings) const
{
  const Share own = share_of(box, no_material);
  bool is_found = own == share;
  if (own == Share::part && halvings > 0)
    for_each_half(box, dim,
                  [&](const Box &half) { is_found = is_found || has_core(half, dim, share, halvings - 1); });
  return is_found;
}

bool SolidRegion::has_thin_layer(const Box &cell, int dim) const
{
  // Among the cell and its neighbours, each medium must fill some box of 3/8 of a cell's size.
  constexpr int halvings = 3;
  const Box around{2 * cell.lower - cell.upper, 2 * cell.upper - cell.lower};
  return share_of(interior_of(cell), no_material) == Share::part &&
         !(has_core(around, dim, Share::all, halvings) && has_core(around, dim, Share::none, halvings));
}

bool SolidRegion::is_like(const SolidRegion &other) const
{
  for (const auto &[one, two] : {std::pair(this, &other), std::pair(&other, this)})
  {
    const GridWindow &own = one->shear_speed.overview().minima;
    for (std::size_t i = 0; i < own.all_values().size(); ++i)
    {
      const Point point = own.lattice().point(unflatten(i, own.lattice().shape));
      if (const Range range = two->shear_speed.overview().range({point, point});
          is_solid(own.all_values()[i]) ? !is_solid(range.high) : is_solid(range.low))
        return false;
    }
  }
  return planes == other.planes;
}

bool SolidRegion::may_have_contact(const Box &box) const
{
  const Range range = shear_speed.range_near(box);
  return !is_solid(range.low) && is_solid(range.high);
}
} // namespace lsweeps
