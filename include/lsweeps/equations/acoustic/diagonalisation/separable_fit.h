#pragma once

#include <lsweeps/equations/acoustic/diagonalisation/anisotropy_fit.h>

namespace lsweeps
{
/// For each axis and side with a tail, the part of the remainder on that cut which belongs to the tail, per
/// unit of area. It is given at all unknowns of the other axes.
using OnCuts = std::array<std::array<Brick, 2>, 3>;

/// Approximates a patch's matrix by S (F - remainder) S. F is a sum of Kronecker products, built with the
/// least-squares fit of k^2 by a(x) + b(y) + c(z). The remainder is diagonal on the RemainderPoints. It holds
/// the rest of k^2, lumped, and the potential (Laplacian S) / S, into which the scaling by S turns the
/// non-separable part of the density. With an anisotropy, k^2 is fitted by c(z) alone; see AnisotropyFit.
struct SeparableFit
{
  explicit SeparableFit(const PatchLattice &patch);

  std::vector<PatchAxis> axes;
  Brick remainder;
  OnCuts on_cuts;
  /// The rest of the remainder, which is null unless the anisotropy is far from its fit.
  std::shared_ptr<const StiffnessRemainder> stiffness;
};
} // namespace lsweeps
