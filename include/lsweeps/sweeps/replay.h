#pragma once

#include <lsweeps/sweeps/schedule.h>

namespace lsweeps
{
/// What the steps of one application cost, in any one unit of time.
struct ReplayCosts
{
  std::function<double(Visit)> solve;
  /// From the end of a solve until its trace is at another rank.
  std::function<double(const Direction &)> message = [](const Direction &) { return 0.; };
};

/// Simulates Wavefronts::run() with the same order of urgency, and returns the time at which the last rank
/// ends.
double replay(const Schedule &schedule, const std::vector<int> &owners, const ReplayCosts &costs,
              int blocks = 1);
} // namespace lsweeps
