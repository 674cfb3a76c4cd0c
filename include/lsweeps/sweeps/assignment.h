#pragma once

#include <lsweeps/patches/checkerboard.h>
#include <lsweeps/sweeps/schedule.h>

namespace lsweeps
{
struct SolverSettings;

/// The rank that owns each patch, and the times that the slowest rank then takes, in the unit of the patches'
/// `work`.
struct Assignment
{
  std::vector<int> owners;
  /// The time to work on each patch once, as in the factorisation.
  double factor_time = 0;
  /// The time of one application of the sweeps, including the waits for traces.
  double sweep_time = 0;
};

/// Assigns the patches to the ranks, given the `work` of one solve on each patch. The kind `rows` deals out
/// rows of patches cyclically, as the L-sweeps paper does. The kind `balanced` also tries lines of patches
/// along each axis (in 3D these spread the ranks over two axes) and single patches, dealt out cyclically or
/// by load. It keeps the candidate for which the factorisation and the sweeps, as replay() simulates them,
/// are fastest.
Assignment assign_ranks(RankAssignment kind, ScheduleKind schedule, const MultiIndex &shape,
                        const std::vector<double> &work, int ranks);

/// Returns the work of factorising and solving a patch of `cells` cells, up to a constant factor.
inline double patch_work(double cells, int dim, PatchSolverKind kind)
{
  return std::pow(cells, dim == 2 || kind == PatchSolverKind::diagonalisation ? 1.15 : 1.4);
}

/// Collective. Returns the rank of each patch of `board`, by the work of the `cells` that it holds.
std::vector<int> owners_of_patches(const Checkerboard &board, const Cells &cells, int dim,
                                   const SolverSettings &settings, const Communicator &comm);
} // namespace lsweeps
