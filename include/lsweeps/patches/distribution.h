#pragma once

#include <lsweeps/patch_solvers/patch_solver.h>
#include <lsweeps/patches/checkerboard.h>
#include <lsweeps/system/discrete_system.h>

namespace lsweeps
{
/// Collective. Returns the number of cells in each patch, summed over all ranks.
std::vector<double> count_patch_cells(const Checkerboard &board, const Cells &cells,
                                      const Communicator &comm);

/// The discrete problem, distributed over the ranks that own the patches. A cell's home is the rank of its
/// core, and a DoF is owned by the rank of the last core whose closure holds it. The sweeps therefore never
/// have to redistribute a vector.
struct Distribution
{
  /// Collective. Sends every cell to the ranks whose patches hold it.
  Distribution(Cells cells, const Checkerboard &board, const std::vector<int> &owners, const MeshPlan &plan,
               KrylovVectors vectors, const Communicator &comm);

  const Numbering &rows(Reach reach) const { return reach == Reach::all ? system->numbering : *seams; }

  std::unique_ptr<DiscreteSystem> system;
  /// For each of this rank's patches, by its number, the indices of its cells.
  std::map<Index, std::vector<Index>> patch_cells;
  /// Numbers the DoFs of the cells that touch the skeleton (see Checkerboard). After one application of the
  /// sweeps the residual is zero elsewhere. It is null unless GMRES is to iterate on these rows alone.
  std::unique_ptr<Numbering> seams;
};
} // namespace lsweeps
