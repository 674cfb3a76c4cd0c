#pragma once

#include <lsweeps/planning/accuracy_plan.h>

namespace lsweeps
{
/// A second discretization of the same problem, which differs from the first in every respect that causes an
/// error: the degree, the local refinement, the absorbing layers and the tolerance. The error is estimated
/// from the difference of their results.
///
/// A finer companion measures the error. A coarser one costs a third as much, and tells it by extrapolation.
struct Companion
{
  bool is_finer() const { return step.degrees > 0; }

  AccuracyPlan plan;
  /// From the plan that it checks.
  Step step;
  /// The estimated error per unit of that difference.
  double error_per_difference;
};

/// How many probes stand in for all the shots that share their receivers.
int probes_in(int dim);

enum class Scrutiny
{
  /// The companion is coarser.
  least,
  /// The companion is finer only where that costs little.
  usual,
  /// It is finer wherever that fits in memory.
  full
};

/// Collective. The companion of `plan` in the medium of `model`, if one fits in memory.
std::optional<Companion> companion_of(const AccuracyPlan &plan, MediumAndMesh &model,
                                      Scrutiny scrutiny = Scrutiny::usual);

/// The bytes at the peak of a run that is checked first and then solved.
double memory_with(const std::optional<Companion> &companion, const RunPlan &run);
} // namespace lsweeps
