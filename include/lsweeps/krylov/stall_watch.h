#pragma once

#include <vector>

namespace lsweeps
{
/// Foresees from its residuals how long an iteration will take.
class StallWatch
{
public:
  explicit StallWatch(double tolerance) : tolerance(tolerance) {}

  /// Takes the next relative residual, or with the iteration 0 the first of a new solve. Returns the
  /// iterations that are still to come at the recent rate: zero while it is too early to tell, and infinite
  /// in a stall.
  double remaining(int iteration, double residual);

private:
  double tolerance;
  std::vector<double> history;
};
} // namespace lsweeps
