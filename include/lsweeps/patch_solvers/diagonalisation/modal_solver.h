#pragma once

#include <lsweeps/mesh/layer.h>
#include <lsweeps/patch_solvers/diagonalisation/modes.h>
#include <lsweeps/patch_solvers/diagonalisation/separable_fit.h>
#include <lsweeps/patch_solvers/patch_solver.h>

namespace lsweeps
{
/// Solves on a patch, from the modes of a load to those of the solution.
class ModalSolver
{
public:
  virtual ~ModalSolver() = default;

  /// `amplitude` is the size of the solution's values if traces are its only load, and else infinite. Returns
  /// the work done, in transforms.
  virtual int solve(Brick &x, const InnerTolerance &tolerance, double amplitude) const = 0;
  virtual std::size_t bytes() const = 0;
};

/// Iterates on the load that the remainder of the fit scatters, in the `inner` modes alone. Null where that
/// does not pay, which a trial shows, unless it is wanted `regardless`. Each solver refers to `modes`.
std::unique_ptr<ModalSolver> make_iterating_solver(const Modes &modes, Modes inner, Brick remainder,
                                                   bool regardless = false);

/// Factorises the core's own cells, with the fit's tails.
std::unique_ptr<ModalSolver> make_factorised_solver(const Modes &modes, const PatchLattice &patch,
                                                    const std::vector<PatchAxis> &axes,
                                                    const Stretch &stretch, PatchFactoriser &factoriser);
} // namespace lsweeps
