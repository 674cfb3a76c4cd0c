#pragma once

#include <lsweeps/base/errors.h>
#include <lsweeps/equations/acoustic/acoustic_system.h>
#include <lsweeps/patches/distribution.h>
#include <lsweeps/patches/patch.h>

namespace lsweeps
{
/// Thrown on all ranks, before any factors are computed, if more diagonalised patches need factors than there
/// is memory for.
struct TooManyFactors : RunError
{
  explicit TooManyFactors(double share)
      : RunError("the factors of the patches do not fit in memory."), share(share)
  {
  }

  /// The fraction of all patches that need factors.
  double share;
};

/// Collective. Diagonalises this rank's patches, on all threads, and factorises those whose medium is too far
/// from separable. At most `most_factorised` patches may need that. If it is empty, none is factorised, and
/// all use inner iterations. If `may_vary` is set, the preconditioner need not be a fixed linear operator, so
/// the inner iterations may be rough.
Patches diagonalise_patches(const AcousticSystem &system, const Checkerboard &board,
                            const Distribution &distribution, const MeshPlan &plan, FactorBits bits,
                            bool may_vary, std::optional<double> most_factorised);

/// Returns the tolerance of those inner iterations, for a right-hand side of norm 1.
InnerTolerance inner_tolerance_for(const Checkerboard &board, bool may_vary);
} // namespace lsweeps
