#pragma once

#include <vector>

namespace lsweeps
{
/// Predicts from the history of its residuals how many more iterations a solve needs.
class StallWatch
{
public:
  explicit StallWatch(double tolerance) : tolerance(tolerance) {}

  /// Records the relative residual of an iteration; iteration 0 starts a new solve. Returns the number of
  /// iterations still needed at the recent rate of convergence. That is zero while it is too early to tell,
  /// and infinite if the residual has stopped falling.
  double remaining(int iteration, double residual);

private:
  double tolerance;
  std::vector<double> history;
};
} // namespace lsweeps
