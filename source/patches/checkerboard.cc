#include <lsweeps/patches/checkerboard.h>

namespace lsweeps
{
namespace
{
/// The start and the width of a layer of whole base cells beyond `edge`. Thin cells do not count fully.
std::pair<double, double> layer_on_lines(const MeshPlan &plan, int axis, double edge, double sign,
                                         int overlap, int cells)
{
  const double first = sign * std::ceil(sign * plan.base.number(axis, edge) - 1e-6) + sign * overlap;
  const auto depth = [&](int number)
  { return sign * (plan.base.position(axis, first + sign * number) - plan.base.position(axis, first)); };
  double largest = 0;
  for (int number = -1; number <= cells + 1; ++number)
    largest = std::max(largest, depth(number + 1) - depth(number));
  int taken = cells;
  while (depth(taken) < .45 * cells * largest && taken < cells + 3)
    ++taken;
  return {plan.base.position(axis, first), depth(taken)};
}
} // namespace

LayerSite LayerSite::of(const MeshPlan &plan)
{
  LayerSite site{
      plan.dim, plan.degree, plan.stretch(), plan.waves.middle_wavelength(), plan.waves.layer_wavelength(),
      {}};
  for (int axis = 0; axis < plan.dim; ++axis)
    site.usual_cell_size[axis] = plan.domain.extent(axis) / plan.inner_cells(axis);
  site.lattice = plan.is_box && plan.refinement.wavelength_levels == 0 ? &plan : nullptr;
  site.least_real_share = plan.waves.least_real_share;
  return site;
}

int usual_layer_cells(int dim, int degree, double steps_per_wavelength)
{
  // In spacings of the DoFs. A layer costs far more in 3D, so it is thinner there.
  const double steps =
      dim == 2 ? std::clamp(steps_per_wavelength, 8., 12.) : std::clamp(.6 * steps_per_wavelength, 4., 6.);
  constexpr double share_rounded_down = .3;
  return int(std::ceil(steps / degree - share_rounded_down));
}

Checkerboard::Checkerboard(const Partition &partition, const LayerSite &site, const Cells &cells,
                           const Communicator &comm)
    : counts(partition.shape()), domain_stretch(site.domain_stretch)
{
  for (int axis = 0; axis < 3; ++axis)
  {
    for (const double position : partition.cuts[axis])
      cuts[axis].push_back({float(position - cells.origin[axis]), {}, {}, {}, {}});
    LSWEEPS_ASSERT(std::is_sorted(partition.cuts[axis].begin(), partition.cuts[axis].end()));
    if (!cuts[axis].empty())
      measure(axis, partition, site, cells, comm);
  }
}

void Checkerboard::measure(int axis, const Partition &partition, const LayerSite &site, const Cells &cells,
                           const Communicator &comm)
{
  // Per cut and side, how far the cells and the seam reach across, counted away from the side; and the cell
  // size.
  const std::vector<double> &positions = partition.cuts[axis];
  const int n = count(positions);
  enum Figure
  {
    reach = 0,
    seam = 2,
    size = 4,
    figures = 5
  };
  std::vector<double> greatest(std::size_t(n) * figures, -infinity);
  const auto raise = [&](int cut, int figure, double value)
  { greatest[cut * figures + figure] = std::max(greatest[cut * figures + figure], value); };
  for (Index cell = 0; cell < cells.size(); ++cell)
  {
    const Box &box = cells.box(cell);
    const int core = core_along(axis, cells.centre(cell)[axis]);
    for (const int above : {0, 1})
      if (const int cut = core - above; cut >= 0 && cut < n)
      {
        const double across =
            above == 0 ? box.upper[axis] - positions[cut] : positions[cut] - box.lower[axis];
        raise(cut, reach + above, across);
        if (across > -1e-3 * box.extent(axis))
          raise(cut, size, box.extent(axis));
      }
  }
  bool spans_core = false;
  for (const Dof &dof : cells.dofs)
    if (dof.support.low[axis] < dof.support.high[axis])
      if (const int cut = core_along(axis, dof.support.low[axis]);
          cut < n && dof.support.high[axis] >= cuts[axis][cut].position)
      {
        spans_core = spans_core || (cut + 1 < n && dof.support.high[axis] >= cuts[axis][cut + 1].position);
        raise(cut, seam, dof.support.high[axis]);
        raise(cut, seam + 1, -dof.support.low[axis]);
      }
  comm.reduce(greatest, MPI_MAX);
  if (comm.any(spans_core))
    throw InputError(text("Solver/Patches: ", n + 1, " patches along ", axis_name(axis, site.dim),
                          " leave some thinner than the mesh's cells. Use fewer."));

  for (int i = 0; i < n; ++i)
  {
    Cut &cut = cuts[axis][i];
    const double *figure = &greatest[std::size_t(i) * figures];
    const double largest = figure[size] > 0 ? figure[size] : site.usual_cell_size[axis];
    for (const int above : {0, 1})
    {
      const double sign = above == 0 ? 1 : -1;
      const int layer_cells = partition.layer_cells[axis];
      const double edge = positions[i] + sign * std::max(figure[reach + above], 0.);
      double start = edge + sign * partition.overlap_cells[axis] * largest;
      double width = layer_cells * largest;
      if (site.lattice != nullptr)
        std::tie(start, width) =
            layer_on_lines(*site.lattice, axis, edge, sign, partition.overlap_cells[axis], layer_cells);
      cut.layer_start[above] = start;
      cut.layer[above] = {width, 2 * pi / site.wavelength, partition.layer_strength,
                          LayerShape::smooth(layer_cells * site.degree,
                                             width / layer_cells / site.degree / site.profile_wavelength,
                                             site.least_real_share)};
      const double seam_end = std::max(figure[seam + above], sign * cut.position);
      const double layer_end = sign * (cut.layer_start[above] - cells.origin[axis]) + width;
      cut.seam_end[above] = float(sign * seam_end);
      cut.patch_end[above] = float(sign * std::max(seam_end, layer_end));
    }
  }
}

int Checkerboard::core_along(int axis, float position) const
{
  return int(std::partition_point(cuts[axis].begin(), cuts[axis].end(),
                                  [&](const Cut &cut) { return cut.position <= position; }) -
             cuts[axis].begin());
}

MultiIndex Checkerboard::core_of(const Centre &centre) const
{
  return {core_along(0, centre[0]), core_along(1, centre[1]), core_along(2, centre[2])};
}

std::vector<Index> Checkerboard::patches_of(const Centre &centre) const
{
  MultiIndex first = core_of(centre);
  MultiIndex last = first;
  for (int axis = 0; axis < 3; ++axis)
  {
    while (first[axis] > 0 && centre[axis] <= cuts[axis][first[axis] - 1].patch_end[0])
      --first[axis];
    while (last[axis] < count(cuts[axis]) && centre[axis] >= cuts[axis][last[axis]].patch_end[1])
      ++last[axis];
  }
  std::vector<Index> found;
  for (int k = first[2]; k <= last[2]; ++k)
    for (int j = first[1]; j <= last[1]; ++j)
      for (int i = first[0]; i <= last[0]; ++i)
        found.push_back(Index(flatten({i, j, k}, counts)));
  return found;
}

bool Checkerboard::is_near_skeleton(const Centre &centre) const
{
  for (int axis = 0; axis < 3; ++axis)
  {
    const int core = core_along(axis, centre[axis]);
    if ((core > 0 && centre[axis] <= cuts[axis][core - 1].seam_end[0]) ||
        (core < count(cuts[axis]) && centre[axis] >= cuts[axis][core].seam_end[1]))
      return true;
  }
  return false;
}

bool Checkerboard::is_free(const MultiIndex &patch, const Dof &dof) const
{
  for (int axis = 0; axis < 3; ++axis)
    if ((patch[axis] > 0 && dof.support.low[axis] < cuts[axis][patch[axis] - 1].patch_end[1]) ||
        (patch[axis] < count(cuts[axis]) && dof.support.high[axis] > cuts[axis][patch[axis]].patch_end[0]))
      return false;
  return !dof.is_fixed;
}

bool Checkerboard::beta(const MultiIndex &patch, int axis, int side, const Dof &dof) const
{
  if (side < 0)
    return patch[axis] == 0 || dof.support.high[axis] >= cuts[axis][patch[axis] - 1].position;
  return patch[axis] == count(cuts[axis]) || dof.support.low[axis] < cuts[axis][patch[axis]].position;
}

bool Checkerboard::in_closed_core(const MultiIndex &patch, const Dof &dof) const
{
  for (int axis = 0; axis < 3; ++axis)
    if (!beta(patch, axis, -1, dof) || !beta(patch, axis, 1, dof))
      return false;
  return !dof.is_fixed;
}

float Checkerboard::share(const MultiIndex &patch, const Dof &dof, ScheduleKind schedule) const
{
  const bool alike = schedule == ScheduleKind::classic;
  float part = 1;
  for (int axis = 0; axis < 3; ++axis)
    if (patch[axis] < count(cuts[axis]) && dof.support.high[axis] >= cuts[axis][patch[axis]].position)
      part *= alike ? .5F : 0;
    else if (alike && patch[axis] > 0 && dof.support.low[axis] < cuts[axis][patch[axis] - 1].position)
      part *= .5F;
  return part;
}

bool Checkerboard::has_patch(const MultiIndex &patch) const
{
  for (int axis = 0; axis < 3; ++axis)
    if (patch[axis] < 0 || patch[axis] >= counts[axis])
      return false;
  return true;
}

Stretch Checkerboard::stretch(const MultiIndex &patch, const MultiIndex &without) const
{
  Stretch sum = domain_stretch;
  for (int axis = 0; axis < 3; ++axis)
    for (const int above : {0, 1})
      if (const int cut = patch[axis] - above, side = 1 - 2 * above;
          cut >= 0 && cut < count(cuts[axis]) && without[axis] != side)
        sum.add(axis, cuts[axis][cut].layer_start[above], side, cuts[axis][cut].layer[above]);
  return sum;
}
} // namespace lsweeps
