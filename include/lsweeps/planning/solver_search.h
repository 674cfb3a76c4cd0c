#pragma once

#include <lsweeps/planning/cost_model.h>

namespace lsweeps
{
/// The constraints on the choice of a solver.
struct SolverLimits
{
  /// Whether the Krylov method is our own, which solves in batches.
  bool solves_batches;
  /// The bytes that the solver may use, summed over all ranks.
  double memory;
  /// The same for factors on disk.
  double disk = 0;
};

/// Chooses what `settings` leave open so that the workload takes the least time, and returns that choice with
/// its cost. Throws an InputError if the stated patches do not fit the mesh.
std::pair<SolverChoice, Cost> choose_solver(const Workload &workload, const SolverSettings &settings,
                                            const SolverLimits &limits);

/// Returns whether the settings, the equation and the medium allow diagonalised patches, provided that the
/// mesh is a tensor product.
bool may_diagonalise(const SolverSettings &settings, const Equation &equation, const Medium &medium, int dim);

/// Returns a batch of at most `most` right-hand sides, for when `sources` sources are left.
SourceBatch batch_within(int most, int sources, PatchSolverKind kind);
} // namespace lsweeps
