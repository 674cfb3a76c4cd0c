#pragma once

#include <lsweeps/sweeps/schedule.h>

namespace lsweeps
{
/// The costs of the steps of one application of the sweeps, all in the same arbitrary unit of time.
struct ReplayCosts
{
  std::function<double(Visit)> solve;
  /// The time from the end of a solve until its trace has arrived at another rank.
  std::function<double(const Direction &)> message = [](const Direction &) { return 0.; };
};

/// Simulates Wavefronts::run() with the same priorities, and returns the time at which the last rank
/// finishes.
double replay(const Schedule &schedule, const std::vector<int> &owners, const ReplayCosts &costs,
              int blocks = 1);
} // namespace lsweeps
