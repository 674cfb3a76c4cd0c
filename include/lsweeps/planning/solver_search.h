#pragma once

#include <lsweeps/planning/cost_model.h>

namespace lsweeps
{
/// What the solver's choice must keep within.
struct SolverLimits
{
  /// Whether the Krylov method is our own, which solves in batches.
  bool solves_batches;
  /// Bytes over all ranks.
  double memory;
};

/// Chooses what `settings` leave open so that the workload takes the least time. Refuses patches that the
/// mesh cannot hold.
std::pair<SolverChoice, Cost> choose_solver(const Workload &workload, const SolverSettings &settings,
                                            const SolverLimits &limits);

/// Whether the settings and the medium let patches be diagonalised, should the mesh be a lattice.
bool may_diagonalise(const SolverSettings &settings, const Medium &medium, int dim);

/// The batch of at most `most` columns for `sources` that are left.
SourceBatch batch_within(int most, int sources, PatchSolverKind kind);
} // namespace lsweeps
