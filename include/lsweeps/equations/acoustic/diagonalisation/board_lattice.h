#pragma once

#include <lsweeps/equations/acoustic/acoustic_system.h>
#include <lsweeps/equations/acoustic/diagonalisation/separable_fit.h>
#include <lsweeps/patches/distribution.h>

namespace lsweeps
{
/// A checkerboard on a mesh that is a lattice of cells. It holds what the patches in a row must share for
/// their traces to match: the cells along each axis, that axis's factor in the separable fit of 1/rho, and
/// the tails at each cut.
class BoardLattice
{
public:
  /// Collective. Keeps references to its arguments. `anisotropy` may be null. If the system has other cells
  /// than acoustic ones,
  /// `is_foreign` tells them; see PatchLattice::foreign.
  BoardLattice(const EquationSystem &system, const Anisotropy *anisotropy, const Checkerboard &board,
               const Distribution &distribution, const MeshPlan &plan,
               std::function<bool(const Cell &)> is_foreign = {});

  /// Collective. Does what EquationSystem::diagonalise() promises. This is defined in diagonalised_board.cc.
  std::pair<Patches, InnerTolerance> diagonalise(const DiagonalisationOptions &options) const;

  /// Returns a patch's lattice, and the row in a global vector of each node of its core. A fixed node has
  /// `no_index`.
  std::pair<PatchLattice, std::vector<Index>> patch(Index number) const;

  /// Returns the share that a patch has in each node of its core, or nothing if no penalty acts at these
  /// nodes. A node on a cut belongs to one patch: the upper one takes the source, and the lower one gives the
  /// result
  /// (`gives_result`). But a penalty would magnify the least error of another patch's value, so the patches
  /// share such a node in proportion to their penalties.
  std::vector<float> shares_of(const PatchLattice &patch, const std::vector<Index> &rows,
                               bool gives_result) const;

  const EquationSystem &system;

private:
  /// Returns a cell as the fit sees it. In place of a foreign one it sees the mean fluid.
  Cell fitted_cell(Index number) const;
  void find_mean_fluid();
  MultiIndex index_of(const Cell &cell) const;
  /// Fits 1/rho by a product of one function per axis, by least squares in the logarithm. Such a product can
  /// represent flat interfaces normal to an axis.
  void fit_inverse_density();
  /// Sets `scales`. At each node, S^2 is the ratio of 1/rho to its fit, averaged over the node's cells.
  void measure_scales();
  /// Returns, for each row including the ghosts, the sum over all cells of `term` for the quadrature point
  /// next to the row's node.
  template <typename Term>
  std::vector<float> sums_at_rows(const Term &term) const;

  const Anisotropy *anisotropy;
  std::function<bool(const Cell &)> is_foreign;
  /// The mean of 1/rho and of 1/(rho c^2) over the cells that are not foreign.
  std::array<float, 2> mean_fluid{1, 1};
  const Checkerboard &board;
  const Distribution &distribution;
  const MeshPlan &plan;
  double wavenumber;
  double inverse_density = 1;
  std::array<std::vector<CellLine>, 3> lines;
  /// Entry [axis][i] is the first cell of the i-th core along that axis. The last entry is the number of
  /// cells.
  std::array<std::vector<int>, 3> first_cells;
  /// The scale S at each row, including the ghosts. It is empty if 1/rho is constant, so that S = 1.
  std::vector<float> scales;
  /// The sum of the penalties at each row, as complex numbers. It is empty if there is no sound-soft region.
  std::vector<float> penalties;
};
} // namespace lsweeps
