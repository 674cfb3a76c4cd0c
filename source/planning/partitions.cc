#include <lsweeps/base/solver_settings.h>
#include <lsweeps/base/tensor.h>
#include <lsweeps/planning/partitions.h>

namespace lsweeps
{
namespace
{
/// The paper's classic sweeps get layers of twice the usual thickness beyond this many patches in a row,
/// since what thin layers reflect builds up along them.
constexpr int long_row = 9;
/// Four cells round a cut that together are thinner than this many of the usual size are too crowded for
/// tails.
constexpr double crowded_cells = 1.5;
/// Decides a tie between two faces in the same way on all machines.
constexpr double tie_breaker = 1e-6;

/// Appends the cuts that divide the inner cells from `first` to `end` into so many patches. They lie on the
/// faces of the base cells. The domain's first and last patch have its layer in place of one of their own.
void append_cuts(std::vector<double> &cuts, const MeshPlan &mesh, const Medium &medium, int axis,
                 double first, double end, int patches, int added_cells, bool has_tails)
{
  const int layer = mesh.rim.layers[2 * axis].cells;
  const double start = first > 0 ? first : added_cells - layer;
  const double after = end < mesh.inner_cells(axis) ? 0 : mesh.rim.layers[2 * axis + 1].cells - added_cells;
  double face = first;
  for (int i = 1; i < patches; ++i)
  {
    const double last = std::max<double>(face, mesh.uncut_cells(axis, !has_tails));
    face = std::clamp(std::round((end + after - start) * i / patches + start + tie_breaker), last + 1,
                      end - (patches - i));
    for (int step = 0; has_tails && step < 2 * (end - first); ++step)
      if (const int shift = step % 2 == 0 ? -step / 2 : step / 2 + 1;
          face + shift > last && face + shift <= end - (patches - i) &&
          suits_tails(mesh, medium, axis, layer + face + shift))
      {
        face += shift;
        break;
      }
    cuts.push_back(mesh.base.position(axis, layer + face));
  }
}

/// With tails, one patch takes the enclosure of the solids, and the others share the rest, as far as its
/// cells go round.
std::vector<double> place_cuts(const MeshPlan &mesh, const Medium &medium, int axis, int patches,
                               int added_cells, bool has_tails)
{
  const int cells = mesh.inner_cells(axis);
  std::vector<double> cuts;
  if (!has_tails || mesh.enclosure[axis].empty())
  {
    append_cuts(cuts, mesh, medium, axis, 0, cells, patches, added_cells, has_tails);
    return cuts;
  }
  const int layer = mesh.rim.layers[2 * axis].cells;
  int first = std::max(0, int(mesh.enclosure[axis].low) - layer);
  int end = std::min(cells, int(mesh.enclosure[axis].high) - layer);
  while (first > 0 && !suits_tails(mesh, medium, axis, layer + first))
    --first;
  while (end < cells && !suits_tails(mesh, medium, axis, layer + end))
    ++end;
  const int spare = first + cells - end;
  const int others = std::min(patches - 1, spare);
  int before = spare == 0 ? 0 : int(std::lround(double(others) * first / spare));
  if (others > 1)
    before = std::clamp(before, first > 0 ? 1 : 0, others - (end < cells ? 1 : 0));
  append_cuts(cuts, mesh, medium, axis, 0, first, before, added_cells, has_tails);
  if (before > 0)
    cuts.push_back(mesh.base.position(axis, layer + first));
  if (others > before)
    cuts.push_back(mesh.base.position(axis, layer + end));
  append_cuts(cuts, mesh, medium, axis, end, cells, others - before, added_cells, has_tails);
  return cuts;
}

int stated(const std::vector<int> &values, int axis, int fallback)
{
  return values.empty() ? fallback : values[values.size() == 1 ? 0 : axis];
}
} // namespace

Partition make_partition(const MeshPlan &mesh, const Medium &medium, const MultiIndex &shape,
                         const SolverSettings &settings)
{
  Partition partition;

  double size = 0;
  for (int axis = 0; axis < mesh.dim; ++axis)
    size = std::max(size, mesh.domain.extent(axis) / mesh.inner_cells(axis));
  const double wavelength_steps = 2 * pi * mesh.waves.speed_range[0] / mesh.waves.omega / size * mesh.degree;
  const bool is_long_classic =
      settings.schedule == ScheduleKind::classic && mesh.dim == 2 && std::max(shape[0], shape[1]) > long_row;
  const int usual = (is_long_classic ? 2 : 1) * usual_layer_cells(mesh.dim, mesh.degree, wavelength_steps) +
                    mesh.growth_cells(size);
  const bool has_tails = settings.patch_solver == PatchSolverKind::diagonalisation;
  int thinnest = std::numeric_limits<int>::max();
  for (int axis = 0; axis < mesh.dim; ++axis)
  {
    partition.layer_cells[axis] = stated(settings.layer_cells, axis, has_tails ? 1 : usual);
    partition.overlap_cells[axis] = stated(settings.overlap_cells, axis, 0);
    const bool is_stated = !settings.cuts.empty() && shape[axis] > 1;
    partition.cuts[axis] =
        is_stated ? settings.cuts[axis]
                  : place_cuts(mesh, medium, axis, shape[axis],
                               has_tails ? 0 : partition.layer_cells[axis] + partition.overlap_cells[axis],
                               has_tails);
    thinnest = std::min(thinnest, partition.layer_cells[axis]);
  }
  partition.layer_strength = settings.layer_strength.value_or(mesh.smooth_strength(thinnest));
  return partition;
}

bool suits_tails(const MeshPlan &mesh, const Medium &medium, int axis, double number)
{
  if (mesh.refinement.refines_by_lines &&
      mesh.base.position(axis, number + 2) - mesh.base.position(axis, number - 2) <
          crowded_cells * mesh.waves.cell_size_for(mesh.waves.speed_range[0]))
    return false;
  // Under a free surface the top of the medium guides waves, and each bounce across a cut costs an iteration.
  constexpr int guiding_nodes = 30;
  if (mesh.rim.free_surface && axis == mesh.dim - 1 && number * mesh.degree < guiding_nodes)
    return false;
  // The mean change in the density's logarithm, from half a cell before the cut to half a cell beyond.
  constexpr double most_change = .08;
  constexpr int n = 5;
  const Overview &density = medium.mass_density().overview();
  double change = 0;
  for (int i = 0; i < n * n && density.least < density.greatest; ++i)
  {
    const MultiIndex step = unflatten(i, {n, n, 1});
    Point before = mesh.domain.lower;
    for (const int k : {0, 1})
      before[(axis + 1 + k) % 3] += (step[k] + .5) / n * mesh.domain.extent((axis + 1 + k) % 3);
    Point after = before;
    before[axis] = mesh.base.position(axis, number - .5);
    after[axis] = mesh.base.position(axis, number + .5);
    change += std::abs(std::log(density.minima.value(after) / density.minima.value(before))) / (n * n);
  }
  return change < most_change;
}

std::vector<double> core_cells(const MeshPlan &mesh, const Partition &partition, int axis)
{
  std::vector<double> cells;
  double before = 0;
  for (const double cut : partition.cuts[axis])
  {
    cells.push_back(mesh.base.number(axis, cut) - before);
    before += cells.back();
  }
  cells.push_back(mesh.base.cells_along(axis) - before);
  return cells;
}
} // namespace lsweeps
