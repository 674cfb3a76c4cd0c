#pragma once

#include <lsweeps/element/cell.h>
#include <lsweeps/equations/acoustic/diagonalisation/brick.h>
#include <lsweeps/equations/acoustic/diagonalisation/patch_axis.h>

namespace lsweeps
{
/// A patch whose core is a lattice of box cells. Lengths are in units of 1 / `wavenumber`, and 1/rho in units
/// of `inverse_density`.
struct PatchLattice
{
  MultiIndex cell_shape() const
  {
    return {count(axes[0].cells), count(axes[1].cells), std::max(1, count(axes[2].cells))};
  }

  const Element &element;
  /// The angular frequency, which is complex if there is damping.
  Complex omega;
  double wavenumber;
  double inverse_density;
  std::array<AxisLayout, 3> axes;
  /// The cells of the core, with the first axis running fastest.
  std::vector<Cell> cells;
  /// The scale S at the core's nodes, where S^2 is the ratio of 1/rho to its separable fit, the product of
  /// the axes' factors. It is empty if S = 1 everywhere.
  Brick scales;
};

/// For each axis and side with a tail, the part of the remainder on that cut which belongs to the tail, per
/// unit of area. It is given at all unknowns of the other axes.
using OnCuts = std::array<std::array<Brick, 2>, 3>;

/// Approximates a patch's matrix by S (F - remainder) S. F is a sum of Kronecker products, built with the
/// least-squares fit of k^2 by a(x) + b(y) + c(z). The remainder is diagonal on the RemainderPoints. It holds
/// the rest of k^2, lumped, and the potential (Laplacian S) / S, into which the scaling by S turns the
/// non-separable part of the density.
struct SeparableFit
{
  explicit SeparableFit(const PatchLattice &patch);

  std::vector<PatchAxis> axes;
  Brick remainder;
  OnCuts on_cuts;
};
} // namespace lsweeps
