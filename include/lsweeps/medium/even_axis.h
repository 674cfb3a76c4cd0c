#pragma once

#include <lsweeps/base/types.h>

namespace lsweeps
{
/// Evenly spaced nodes for a function that is linear between samples at ascending positions. A position that
/// is listed twice is a jump.
struct EvenAxis
{
  struct Share
  {
    int sample;
    double weight;
  };

  /// Whether the samples are evenly spaced already, but for rounding.
  static bool is_even(const std::vector<double> &positions);

  /// Puts a node on every sample, if about `most_nodes` allow that. Otherwise a node takes the mean over its
  /// own stretch, which keeps the place of a jump.
  EvenAxis(const std::vector<double> &positions, double most_nodes);
  /// Each node is one of the samples.
  explicit EvenAxis(int samples);

  /// By node, in ascending order of the samples.
  std::vector<std::vector<Share>> shares;
  bool is_exact = true;
};
} // namespace lsweeps
