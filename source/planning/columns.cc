#include <lsweeps/base/settings.h>
#include <lsweeps/base/tensor.h>
#include <lsweeps/krylov/gmres.h>
#include <lsweeps/medium/ground.h>
#include <lsweeps/medium/medium.h>
#include <lsweeps/medium/solid_region.h>
#include <lsweeps/planning/checks.h>
#include <lsweeps/planning/columns.h>
#include <lsweeps/planning/mesh_planner.h>

namespace lsweeps
{
namespace
{
/// A column has about this many nodes along a horizontal axis. A wider one misses more of the medium, and a
/// narrower one is mostly tails. Single precision can tell apart the modes of at most the second number.
constexpr double nodes_per_column = 32;
constexpr double most_nodes_per_column = 140;

/// A body whose shear modulus differs from its level's by more than this ratio, as steel in rock, stalls the
/// sweeps.
constexpr double most_contrast = 8;
/// A greater surplus would leave the slowest place unresolved.
constexpr double most_counted_surplus = 1.3;

/// The iterations for each factor of ten in the residual: those in flat layers, and the further ones for each
/// wavelength across the domain at a Layering::spread of 1. They are fitted to a folded Overthrust model.
constexpr double iterations_in_layers = 1.3;
constexpr double iterations_per_spread = 1.5;

/// These figures are for each unknown, as measured at degree 7.
namespace column_cost
{
constexpr Work iteration{3200, 500};
constexpr Work krylov_vector{0, 16};
/// The bytes of a node's records and numbering, and of the table of DoFs while that lives. These two are per
/// node.
constexpr double node_bytes = 45;
constexpr double table_bytes = 290;
/// The bytes of the rows in the operator and in the columns.
constexpr double row_bytes = 12;
/// The bytes for each source: its vectors and the columns' results, if the iterations run in single
/// precision, and otherwise.
constexpr double narrow_vectors = 80;
constexpr double wide_vectors = 125;
} // namespace column_cost

/// Returns whether a fluid layer of a ground meets a solid one sideways, as on a shore, where either of them
/// ends.
bool has_shore(const Ground &ground, const SolidRegion &solids, const Box &domain)
{
  constexpr int steps = 64;
  const auto is_solid = [&](int layer) { return solids.share_of(domain, layer) != SolidRegion::Share::none; };
  for (int layer = 1; layer < ground.layers(); ++layer)
  {
    // The cells of an absent layer hold the one below it.
    if (is_solid(layer) == is_solid(layer + 1) || ground.thickness(layer) == 0)
      continue;
    for (int j = 0; j <= steps; ++j)
      for (int i = 0; i <= steps; ++i)
        if (const Point place =
                domain.lower + Point{i * domain.extent(0) / steps, j * domain.extent(1) / steps, 0};
            ground.depth(layer, place) <= ground.depth(layer - 1, place))
          return true;
  }
  return false;
}
} // namespace

Layering::Layering(const Medium &medium) : least_mean_speed(medium.speeds().least)
{
  if (!medium.is_level())
    return;
  const GridWindow &speeds = medium.speeds().minima;
  const GridWindow &densities = medium.mass_density().overview().minima;
  const Lattice &lattice = speeds.lattice();
  const std::size_t per_level = std::size_t(lattice.shape[0]) * lattice.shape[1];
  double least_mean = infinity;
  for (int level = 0; level < lattice.shape[2]; ++level)
  {
    double mean = 0;
    double square = 0;
    Range moduli;
    for (std::size_t i = level * per_level; i < (level + 1) * per_level; ++i)
    {
      const double speed = std::min<double>(speeds.all_values()[i], medium.speeds().greatest);
      const double logarithm = std::log(speed);
      mean += logarithm / double(per_level);
      square += logarithm * logarithm / double(per_level);
      moduli.extend(speed * speed * densities.value(lattice.point(unflatten(i, lattice.shape))));
    }
    least_mean = std::min(least_mean, std::exp(mean));
    spread = std::max(spread, std::sqrt(std::max(0., square - mean * mean)));
    is_far_from_layers = is_far_from_layers || moduli.high > most_contrast * moduli.low;
  }
  least_mean_speed = std::max(least_mean, least_mean_speed);
  surplus = std::min(least_mean_speed / medium.speeds().least, most_counted_surplus);
}

bool has_solids_in_3d(const Settings &settings, const Medium &medium)
{
  return medium.solids() != nullptr && settings.dimension == 3 &&
         SolidRegion::is_solid(medium.solids()->shear_speed.overview().greatest);
}

std::optional<std::string> obstacle_to_columns(const Settings &settings)
{
  const SolverSettings &solver = settings.solver;
  if ((!solver.patches.empty() && solver.patches.back() > 1) ||
      (!solver.cuts.empty() && !solver.cuts.back().empty()))
    return "the stated patches are cut along z";
  if (!settings.domain.mesh_file.empty())
    return "the mesh is that of a file";
  if (const std::optional<std::string> setting = setting_that_needs_factors(solver))
    return "Solver/" + *setting + " is stated";
  return std::nullopt;
}

void aim_at_columns(MeshAims &aims, const Medium &medium)
{
  // A PML of one cell rests on the discrete waves of nodal elements, for which it is designed.
  constexpr int least_layer_cells = 2;
  for (SideLayer &layer : aims.least_layers)
    layer.cells = std::max(layer.cells, least_layer_cells);
  aims.surplus = Layering(medium).surplus;
}

std::optional<std::string> obstacle_to_columns(const MeshPlan &mesh, const Medium &medium,
                                               const SolverSettings &settings)
{
  if (mesh.stated_degree() > highest_degree)
    return "the degree is too high for staggered elements";
  for (int side = 0; side < 6; ++side)
    if (const BoundaryCondition &condition = mesh.rim.sides[side];
        side < 4 ? condition.kind != BoundaryCondition::Kind::absorbing : condition.admittance != 0.)
      return side < 4 ? "a vertical side does not absorb" : "the top or the bottom has an impedance";
  for (const int axis : {0, 1})
    if (const int patches = !settings.cuts.empty()      ? count(settings.cuts[axis]) + 1
                            : !settings.patches.empty() ? settings.patches[axis]
                                                        : 0;
        patches > 0 && mesh.base.cells_along(axis) * mesh.degree > most_nodes_per_column * patches)
      return text("the stated patches are over ", most_nodes_per_column, " nodes wide");

  if (medium.ground() != nullptr && has_shore(*medium.ground(), *mesh.solids, mesh.domain))
    return "a layer of fluid ends on a shore";
  const char *const cut_cells =
      "a contact with a fluid cuts through cells, which one that is listed under Domain/Interfaces does not";
  // The cells of a ground follow its layers.
  for (int layer = 1; medium.ground() != nullptr && layer <= medium.ground()->layers(); ++layer)
    if (medium.ground()->thickness(layer) > 0 &&
        mesh.solids->share_of(mesh.domain, layer) == SolidRegion::Share::part)
      return cut_cells;
  for (int row = 0; medium.ground() == nullptr && row < mesh.base.cells_along(2); ++row)
  {
    Box slab = mesh.domain;
    slab.lower[2] = mesh.base.lines[2][row];
    slab.upper[2] = mesh.base.lines[2][row + 1];
    if (mesh.solids->share_of(interior_of(slab), 0) == SolidRegion::Share::part)
      return cut_cells;
  }
  // This comes last, since a contact that cuts through cells is also why they are refined.
  if (!mesh.is_lattice() || !mesh.has_distinct_modes())
    return "the cells are refined locally, or are far smaller than a wavelength";
  return std::nullopt;
}

MultiIndex shape_of_columns(const MeshPlan &mesh)
{
  const int cells = std::max(1, int(std::lround(nodes_per_column / mesh.degree)));
  MultiIndex shape{1, 1, 1};
  for (const int axis : {0, 1})
    shape[axis] = std::min((mesh.base.cells_along(axis) + cells - 1) / cells, mesh.inner_cells(axis));
  return shape;
}

double iterations_of_columns(const Workload &workload, const SolverSettings &settings)
{
  const MeshPlan &mesh = workload.mesh;
  const Layering layering(workload.medium);
  const double wavelengths = std::max(mesh.domain.extent(0), mesh.domain.extent(1)) * mesh.waves.omega /
                             (2 * pi * layering.least_mean_speed);
  const double tolerance = settings.tolerance / (settings.receiver_tolerance ? slack_of_watched_solves : 1);
  return 1 - std::log10(tolerance) *
                 (iterations_in_layers + iterations_per_spread * layering.spread * wavelengths);
}

Cost cost_of_columns(const Workload &workload, const SolverChoice &choice, double iterations)
{
  using namespace column_cost;
  const MeshPlan &mesh = workload.mesh;
  const SolverSettings &settings = choice.settings;
  const double unknowns = mesh.unknowns();
  const double nodes = unknowns / mesh.mean_components();
  // The records and the operator each hold a cell's coefficients.
  const double coefficients = workload.footprint.further_coefficients +
                              (workload.medium.is_lossless() ? 3 : 8) +
                              9. * mesh.bent_rows() / mesh.base.cells_along(2);
  const double points = mesh.cells * power(mesh.degree + 1, mesh.dim);
  const double resident = node_bytes * nodes + row_bytes * unknowns + sizeof(float) * coefficients * points;
  // In single precision GMRES keeps only the images of its directions.
  const bool is_narrow = choice.is_flexible &&
                         settings.tolerance / (settings.receiver_tolerance ? slack_of_watched_solves : 1) >=
                             Gmres::least_narrow_tolerance;
  const double directions = std::min<double>(
      iterations, settings.restart.value_or(std::min<double>(restart_of_columns, workload.most_directions)));

  Cost cost;
  cost.memory_per_iteration =
      (is_narrow ? 1 : 2) * sizeof(std::complex<float>) * unknowns * choice.batch.columns();
  cost.cell_memory = resident + table_bytes * nodes;
  cost.memory =
      std::max(cost.cell_memory,
               resident + (is_narrow ? narrow_vectors : wide_vectors) * unknowns * choice.batch.columns() +
                   directions * cost.memory_per_iteration);
  const double patches = double(product(choice.partition.shape()));
  const double share = std::ceil(patches / workload.workers()) / patches;
  cost.work = workload.sources * iterations * unknowns * share * (iteration + directions / 2 * krylov_vector);
  return cost;
}
} // namespace lsweeps
