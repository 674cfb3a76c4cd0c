#pragma once

#include <lsweeps/patch_solvers/diagonalisation/separable_fit.h>
#include <lsweeps/patches/distribution.h>

namespace lsweeps
{
/// A checkerboard on a mesh that is a lattice of boxes. It holds what patches in a row must share for their
/// traces to fit: each axis's cells, their factor of 1/rho, and the tails at each cut.
class BoardLattice
{
public:
  /// Collective. It refers to its arguments.
  BoardLattice(const Checkerboard &board, const Distribution &distribution, const MeshPlan &plan);

  /// The rows of the core's nodes come with it; a fixed node has `no_index`.
  std::pair<PatchLattice, std::vector<Index>> patch(Index number) const;

  const DiscreteSystem &system;

private:
  MultiIndex index_of(const Box &cell) const;
  /// The nearest product of three functions, in the logarithm. It takes in flat interfaces.
  void fit_stiffness();
  /// At each node, the mean over its cells of what that product misses.
  void measure_scales();

  const Checkerboard &board;
  const Distribution &distribution;
  const MeshPlan &plan;
  double wavenumber;
  double stiffness = 1;
  std::array<std::vector<CellLine>, 3> lines;
  /// Per axis and patch: its first cell; and last, the number of cells.
  std::array<std::vector<int>, 3> first_cells;
  /// By row, with the ghosts. Empty if all are 1.
  std::vector<float> scales;
};
} // namespace lsweeps
