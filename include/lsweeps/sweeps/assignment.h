#pragma once

#include <lsweeps/sweeps/schedule.h>

namespace lsweeps
{
/// Which rank holds each patch, and how long the slowest rank then takes, in the unit of the patches' work.
struct Assignment
{
  std::vector<int> owners;
  /// Each patch once, as in the factorisation.
  double factor_time = 0;
  /// One application, waiting included.
  double sweep_time = 0;
};

/// `rows` deals out rows of patches in turn, as the paper does. `balanced` also tries lines along each axis
/// (in 3D these spread the ranks over two axes) and single patches, in turn or by load, and keeps what
/// replays fastest.
Assignment assign_ranks(RankAssignment kind, ScheduleKind schedule, const MultiIndex &shape,
                        const std::vector<double> &work, int ranks);
} // namespace lsweeps
