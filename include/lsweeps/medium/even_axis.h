#pragma once

#include <lsweeps/base/types.h>

namespace lsweeps
{
/// Resamples a piecewise linear function from samples at ascending positions onto evenly spaced nodes. A
/// position that is listed twice marks a jump.
struct EvenAxis
{
  struct Share
  {
    int sample;
    double weight;
  };

  /// Returns whether the positions are evenly spaced already, up to rounding.
  static bool is_even(const std::vector<double> &positions);

  /// Puts a node on every sample, if that takes no more than about `most_nodes`. Otherwise each node takes
  /// the mean over its own interval, which preserves the position of a jump.
  EvenAxis(const std::vector<double> &positions, double most_nodes);
  /// Makes the identity, in which each node is one of the samples.
  explicit EvenAxis(int samples);

  /// For each node, the samples and the weights that give its value, in ascending order of the samples.
  std::vector<std::vector<Share>> shares;
  bool is_exact = true;
};
} // namespace lsweeps
