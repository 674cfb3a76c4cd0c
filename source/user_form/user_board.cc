#include <lsweeps/base/errors.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/user_form/user_board.h>

namespace lsweeps
{
namespace
{
/// By default a core is this many DoFs wide in 2D and in 3D, and at least so many times as wide as its PML.
constexpr std::array<double, 2> usual_core_steps{120, 24};
constexpr double least_core_over_layer = 3;
/// Hanging nodes tie a DoF to cells a few of the largest cells apart. Ties beyond that, over at least half of
/// the mesh, are periodic.
constexpr double longest_local_support = 3;

/// Returns the mean extent of the cells along each axis, weighted by their volume.
Point mean_cell_size(const Cells &cells, int dim, const Communicator &comm)
{
  Point sums{};
  double volume = 0;
  for (Index cell = 0; cell < cells.size(); ++cell)
  {
    const Box &box = cells.box(cell);
    const double own = box.extent(0) * box.extent(1) * (dim == 3 ? box.extent(2) : 1);
    volume += own;
    sums = sums + own * (box.upper - box.lower);
  }
  comm.reduce(sums, MPI_SUM);
  volume = comm.sum(volume);
  if (!(volume > 0))
    throw InputError("all DoFs are constrained, so there is nothing to precondition.");
  return (1 / volume) * sums;
}

bool is_periodic(const Cells &cells, const Box &extent, int axis, const Communicator &comm)
{
  double largest_cell = 0;
  for (Index cell = 0; cell < cells.size(); ++cell)
    largest_cell = std::max(largest_cell, cells.box(cell).extent(axis));
  double longest_support = 0;
  for (const Dof &dof : cells.dofs)
    longest_support = std::max<double>(longest_support, dof.support.high[axis] - dof.support.low[axis]);
  return comm.max(longest_support) >
         std::max(longest_local_support * comm.max(largest_cell), extent.extent(axis) / 2);
}

/// Moves each cut to the nearer face of the largest cell that it crosses. In a mesh that was refined from a
/// lattice, that plane crosses no cell.
void move_to_faces(std::vector<double> &cuts, const Cells &cells, int axis, const Communicator &comm)
{
  std::vector<double> own_sizes(cuts.size(), 0.);
  std::vector<double> faces = cuts;
  for (Index cell = 0; cell < cells.size(); ++cell)
  {
    const Box &box = cells.box(cell);
    for (auto i = std::size_t(std::lower_bound(cuts.begin(), cuts.end(), box.lower[axis]) - cuts.begin());
         i < cuts.size() && cuts[i] < box.upper[axis]; ++i)
      if (const double face = cuts[i] < box.centre()[axis] ? box.lower[axis] : box.upper[axis];
          std::pair(box.extent(axis), face) > std::pair(own_sizes[i], faces[i]))
        std::tie(own_sizes[i], faces[i]) = std::pair(box.extent(axis), face);
  }
  std::vector<double> sizes = own_sizes;
  comm.reduce(sizes, MPI_MAX);
  for (std::size_t i = 0; i < cuts.size(); ++i)
    cuts[i] = own_sizes[i] == sizes[i] ? faces[i] : -infinity;
  comm.reduce(cuts, MPI_MAX);
}
} // namespace

std::pair<Partition, LayerSite> lay_out_board(const Cells &cells, const Box &extent,
                                              const BoardWishes &wishes, const Communicator &comm)
{
  const Point sizes = mean_cell_size(cells, wishes.dim, comm);
  const LayerSite site{wishes.dim, wishes.degree, Stretch(), wishes.wavelength, wishes.wavelength, sizes};
  const double size = *std::max_element(sizes.begin(), sizes.end());
  const double wavelengths_per_step = size / wishes.degree / wishes.wavelength;
  const int layer_cells = wishes.layer_cells.value_or(
      usual_layer_cells(wishes.dim, wishes.degree, 1 / wavelengths_per_step) +
      int(std::round(LayerShape::growth_steps(wavelengths_per_step) / wishes.degree)));
  Partition partition;
  partition.layer_strength = wishes.layer_strength.value_or(
      LayerShape::smooth_strength(layer_cells * wishes.degree, extent.longest_extent() / wishes.wavelength));
  for (int axis = 0; axis < wishes.dim; ++axis)
  {
    partition.layer_cells[axis] = layer_cells;
    const bool wraps = is_periodic(cells, extent, axis, comm);
    const double core_cells =
        std::max(usual_core_steps[wishes.dim - 2] / wishes.degree, least_core_over_layer * layer_cells);
    const int usual =
        wraps ? 1 : std::max(1, int(std::round(extent.extent(axis) / sizes[axis] / core_cells)));
    const int patches =
        wishes.patches.empty() ? usual : wishes.patches[wishes.patches.size() == 1 ? 0 : axis];
    if (wraps && patches > 1)
      throw InputError(text("the constraints are periodic along axis ", axis,
                            ", and the sweeps cannot run round a ring. Ask for one patch along that axis."));
    const std::string too_many = text("patches: ", patches, " of them along axis ", axis,
                                      " leave some thinner than the mesh's cells. Use fewer.");
    if (patches > 2 * extent.extent(axis) / sizes[axis])
      throw InputError(too_many);
    std::vector<double> &cuts = partition.cuts[axis];
    for (int i = 1; i < patches; ++i)
      cuts.push_back(extent.lower[axis] + extent.extent(axis) * i / patches);
    move_to_faces(cuts, cells, axis, comm);
    if (std::adjacent_find(cuts.begin(), cuts.end(), std::greater_equal<>()) != cuts.end())
      throw InputError(too_many);
  }
  return {partition, site};
}
} // namespace lsweeps
