#pragma once

#include <lsweeps/element/cell.h>
#include <lsweeps/patch_solvers/diagonalisation/brick.h>
#include <lsweeps/patch_solvers/diagonalisation/patch_axis.h>

namespace lsweeps
{
/// A patch whose core is a lattice of box cells. Lengths are in units of 1 / `wavenumber`, and 1/rho in units
/// of `stiffness`.
struct PatchLattice
{
  MultiIndex cell_shape() const
  {
    return {count(axes[0].cells), count(axes[1].cells), std::max(1, count(axes[2].cells))};
  }

  const Element &element;
  /// With the damping.
  Complex omega;
  double wavenumber;
  double stiffness;
  std::array<AxisLayout, 3> axes;
  /// The core's, the first axis fastest.
  std::vector<Cell> cells;
  /// At the core's nodes: S, the root of 1/rho over the product of the axes' factors. Empty for 1.
  Brick scales;
};

/// A patch's matrix as S (F - remainder) S, where F is a sum of Kronecker products, with the nearest k^2 of
/// the form a(x) + b(y) + c(z). The remainder is diagonal, and lives on the core. It holds the rest of k^2,
/// lumped, and the potential (Laplacian S) / S into which S turns the rest of the density.
struct SeparableFit
{
  explicit SeparableFit(const PatchLattice &patch);

  std::vector<PatchAxis> axes;
  Brick remainder;
};
} // namespace lsweeps
