#pragma once

#include <lsweeps/patch_solvers/patch_solver.h>
#include <lsweeps/patches/checkerboard.h>
#include <lsweeps/system/discrete_system.h>

namespace lsweeps
{
/// Collective. How many cells each patch holds.
std::vector<double> count_patch_cells(const Checkerboard &board, const Cells &cells,
                                      const Communicator &comm);

/// The problem as the patches' owners hold it. A cell is at home where its core is, and a DoF is owned by the
/// last core whose closure holds it, so the sweeps need no vector moved.
struct Distribution
{
  /// Collective. Sends every cell to the ranks whose patches hold it.
  Distribution(Cells cells, const Checkerboard &board, const std::vector<int> &owners, const MeshPlan &plan,
               KrylovVectors vectors, const Communicator &comm);

  const Numbering &rows(Reach reach) const { return reach == Reach::all ? system->numbering : *seams; }

  std::unique_ptr<DiscreteSystem> system;
  /// The cells of each of this rank's patches.
  std::map<Index, std::vector<Index>> patch_cells;
  /// The DoFs of the cells that touch the skeleton: after one application the residual lives there alone.
  /// Null unless GMRES is to iterate there.
  std::unique_ptr<Numbering> seams;
};
} // namespace lsweeps
