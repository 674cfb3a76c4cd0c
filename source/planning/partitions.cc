#include <lsweeps/planning/partitions.h>

namespace lsweeps
{
namespace
{
/// A model of the iterations to `reference_tolerance`. They grow with the doublings of the patches, and,
/// where the speed varies, with those of the patches across the depth, which reflected waves must cross.
namespace iterations_of
{
constexpr double reference_tolerance = 1e-6;
constexpr double exact_solve = 2;
/// Tails see less of the medium than layers of cells do, and inner iterations are rough.
constexpr double doubling_with_tails = .15;
constexpr double contrast_with_tails = 7;
/// With factors.
constexpr double uniform_medium = 2.7;
constexpr double doubling = .25;
constexpr double contrast = 3;
constexpr double doubling_in_depth = .5;
constexpr double contrast_in_one_row = .5;
constexpr double contrast_in_one_row_under_surface = 1.5;
/// Factors on the part that the contrast makes.
constexpr double under_surface = 2.6;
constexpr double in_3d = .5;
constexpr double classic_schedule = 5;
/// Waves that cannot leave cross the cuts again and again.
constexpr double closed_domain = 60;
/// What 16-bit factors add, and the least that they need.
constexpr double short_factors = .3;
constexpr double least_with_short_factors = 3;
constexpr double seams = .5;
} // namespace iterations_of

/// On the faces of the base cells. The first and the last patch have the domain's layer in place of one of
/// their own.
std::vector<double> place_cuts(const MeshPlan &mesh, const Medium &medium, int axis, int patches,
                               int added_cells, bool has_tails)
{
  const double cells = mesh.inner_cells(axis);
  const int first = mesh.layers[2 * axis].cells;
  const double before = first - added_cells;
  const double after = mesh.layers[2 * axis + 1].cells - added_cells;
  std::vector<double> cuts;
  double face = 0;
  for (int i = 1; i < patches; ++i)
  {
    const double last = face;
    face = std::clamp(std::round((before + cells + after) * i / patches - before + 1e-6), face + 1,
                      cells - (patches - i));
    for (int step = 0; has_tails && step < 2 * cells; ++step)
      if (const int shift = step % 2 == 0 ? -step / 2 : step / 2 + 1;
          face + shift > last && face + shift <= cells - (patches - i) &&
          suits_tails(mesh, medium, axis, first + face + shift))
      {
        face += shift;
        break;
      }
    cuts.push_back(mesh.position(axis, first + face));
  }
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
  const double wavelength_steps = 2 * pi * mesh.speed_range[0] / mesh.omega / size * mesh.degree;
  // What thin layers reflect builds up along the classic sweeps, so long ones get the paper's two
  // wavelengths.
  const bool is_long_classic =
      settings.schedule == ScheduleKind::classic && mesh.dim == 2 && std::max(shape[0], shape[1]) > 9;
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
  if (mesh.refines_by_lines && mesh.position(axis, number + 2) - mesh.position(axis, number - 2) <
                                   1.5 * mesh.cell_size_for(mesh.speed_range[0]))
    return false;
  // Under a free surface the top of the medium guides waves, and each bounce across a cut costs an iteration.
  constexpr int guiding_nodes = 30;
  if (mesh.free_surface && axis == mesh.dim - 1 && number * mesh.degree < guiding_nodes)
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
    before[axis] = mesh.position(axis, number - .5);
    after[axis] = mesh.position(axis, number + .5);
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
    cells.push_back(mesh.number(axis, cut) - before);
    before += cells.back();
  }
  cells.push_back(mesh.cells_along(axis) - before);
  return cells;
}

double expected_iterations(const MeshPlan &mesh, const MultiIndex &shape, const SolverSettings &settings)
{
  const double patches = double(product(shape));
  double iterations = iterations_of::exact_solve;
  const double contrast =
      mesh.is_box ? std::min(1., std::log2(mesh.speed_range[1] / mesh.speed_range[0])) : 1;
  if (settings.patch_solver == PatchSolverKind::diagonalisation)
    iterations += iterations_of::doubling_with_tails * std::log2(patches) +
                  contrast * (iterations_of::contrast_with_tails +
                              (mesh.free_surface ? 2 : 1) * std::log2(shape[mesh.dim - 1]));
  else if (patches > 1)
  {
    const int layers = shape[mesh.dim - 1];
    const double across_depth =
        layers > 1 ? (iterations_of::contrast + iterations_of::doubling_in_depth * std::log2(layers)) *
                         (mesh.free_surface ? iterations_of::under_surface : 1)
        : mesh.free_surface ? iterations_of::contrast_in_one_row_under_surface
                            : iterations_of::contrast_in_one_row;
    iterations = iterations_of::uniform_medium + iterations_of::doubling * std::log2(patches) +
                 contrast * across_depth * (mesh.dim == 2 ? 1 : iterations_of::in_3d) *
                     (settings.schedule == ScheduleKind::classic ? iterations_of::classic_schedule : 1);
  }
  if (mesh.is_closed() && patches > 1)
    iterations += iterations_of::closed_domain;
  if (settings.factor_bits == FactorBits::b16)
    iterations = std::max(iterations + iterations_of::short_factors, iterations_of::least_with_short_factors);
  return iterations * std::log(settings.tolerance) / std::log(iterations_of::reference_tolerance) +
         (settings.krylov_vectors == KrylovVectors::seams ? iterations_of::seams : 0);
}
} // namespace lsweeps
