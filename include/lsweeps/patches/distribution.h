#pragma once

#include <lsweeps/patch_solvers/patch_solver.h>
#include <lsweeps/patches/checkerboard.h>
#include <lsweeps/system/discrete_system.h>

namespace lsweeps
{
/// The discrete problem, distributed over the ranks that own the patches. A cell's home is the rank of its
/// core, and a DoF is owned by the rank of the last core whose closure holds it. The sweeps therefore never
/// have to redistribute a vector.
struct Distribution
{
  using MakeSystem = std::function<std::unique_ptr<DiscreteSystem>(CellShare)>;

  /// Collective. Sends every cell to the ranks whose patches hold it, and lets `make_system` build the
  /// equation's system on those that arrive here.
  Distribution(Cells cells, const Checkerboard &board, const std::vector<int> &owners, KrylovVectors vectors,
               const Communicator &comm, const MakeSystem &make_system);

  const Numbering &rows(Reach reach) const { return reach == Reach::all ? system->numbering : *seams; }
  /// Returns the numbers of this rank's patches, the largest first, so that threads which take them in this
  /// order end together.
  std::vector<Index> patches_by_size() const;

  std::unique_ptr<DiscreteSystem> system;
  /// For each of this rank's patches, by its number, the indices of its cells.
  std::map<Index, std::vector<Index>> patch_cells;
  /// Numbers the DoFs of the cells that touch the skeleton (see Checkerboard). After one application of the
  /// sweeps the residual is zero elsewhere. It is null unless GMRES is to iterate on these rows alone.
  std::unique_ptr<Numbering> seams;
};
} // namespace lsweeps
