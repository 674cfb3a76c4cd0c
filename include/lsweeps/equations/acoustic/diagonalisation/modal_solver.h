#pragma once

#include <lsweeps/equations/acoustic/diagonalisation/modes.h>
#include <lsweeps/equations/acoustic/diagonalisation/separable_fit.h>
#include <lsweeps/mesh/layer.h>
#include <lsweeps/patch_solvers/patch_solver.h>

namespace lsweeps
{
/// Solves a patch's problem, with both the load and the solution given as modal coefficients (see Modes).
class ModalSolver
{
public:
  virtual ~ModalSolver() = default;

  /// Overwrites the load `x` with the solution. `amplitude` estimates the size of the solution's values if
  /// traces are the only load, and is infinite otherwise. Returns the work done, counted in transforms
  /// between modes and nodes.
  /// `further` is overwritten likewise, and has an entry for each of PatchLattice::further_rows().
  virtual int solve(Brick &x, Span<std::complex<float>> further, const InnerTolerance &tolerance,
                    double amplitude) const = 0;
  virtual std::size_t bytes() const = 0;
};

/// Returns a solver that iterates on the load that the remainder of the `fit` scatters, using
/// only the `inner` modes. Returns null if a trial solve converges too slowly, unless `regardless` is set.
/// The solver keeps a reference to `modes`.
std::unique_ptr<ModalSolver> make_iterating_solver(const Modes &modes, InnerModes inner,
                                                   const SeparableFit &fit, bool regardless = false);

/// Returns a solver that factorises the core's true cell matrices together with the tails of the fitted
/// medium. It keeps a reference to `modes`.
std::unique_ptr<ModalSolver> make_factorised_solver(const Modes &modes, const PatchLattice &patch,
                                                    const std::vector<PatchAxis> &axes, const CellForm &form,
                                                    PatchFactoriser &factoriser);
} // namespace lsweeps
