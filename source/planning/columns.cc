#include <lsweeps/base/settings.h>
#include <lsweeps/krylov/gmres.h>
#include <lsweeps/medium/medium.h>
#include <lsweeps/medium/solid_region.h>
#include <lsweeps/planning/columns.h>
#include <lsweeps/planning/solver_search.h>

namespace lsweeps
{
namespace
{
/// A column has about this many nodes along a horizontal axis.
const double nodes_per_column = std::getenv("COL") ? std::atof(std::getenv("COL")) : 32;
} // namespace

bool may_have_columns(const Settings &settings, const Medium &medium)
{
  const SolverSettings &solver = settings.solver;
  return medium.solids() != nullptr && settings.dimension == 3 &&
         (solver.patches.empty() || solver.patches[2] == 1) &&
         (solver.cuts.empty() || solver.cuts[2].empty());
}

bool suits_columns(const MeshPlan &mesh, const Medium &medium)
{
  if (!mesh.is_lattice() || mesh.rim.has_sponge() || !mesh.has_distinct_modes() ||
      mesh.degree > highest_degree)
    return false;
  for (int side = 0; side < 6; ++side)
    if (const BoundaryCondition &condition = mesh.rim.sides[side];
        side < 4 ? condition.kind != BoundaryCondition::Kind::absorbing : condition.admittance != 0.)
      return false;
  for (int row = 0; row < mesh.base.cells_along(2) && medium.ground() == nullptr; ++row)
  {
    Box slab = mesh.domain;
    slab.lower[2] = mesh.base.lines[2][row];
    slab.upper[2] = mesh.base.lines[2][row + 1];
    if (mesh.solids->share_of(interior_of(slab), 0) == SolidRegion::Share::part)
      return false;
  }
  return true;
}

MultiIndex shape_of_columns(const Workload &workload)
{
  const MeshPlan &mesh = workload.mesh;
  MultiIndex shape{1, 1, 1};
  for (const int axis : {0, 1})
  {
    const int cells = std::max(1, int(std::lround(nodes_per_column / mesh.degree)));
    shape[axis] = std::min((mesh.base.cells_along(axis) + cells - 1) / cells, mesh.inner_cells(axis));
  }
  return shape;
}

double iterations_of_columns(const Workload &, const SolverSettings &)
{
  return 15;
}

Cost cost_of_columns(const Workload &workload, const SolverChoice &choice, double iterations)
{
  Cost cost;
  const double unknowns = workload.mesh.unknowns();
  cost.memory_per_iteration = 16 * unknowns * choice.batch.columns();
  cost.memory = 150 * unknowns + std::min(iterations, workload.most_directions) * cost.memory_per_iteration;
  cost.cell_memory = 100 * unknowns;
  cost.work = workload.sources * iterations * unknowns / workload.workers() * Work{4000, 500};
  return cost;
}
} // namespace lsweeps
