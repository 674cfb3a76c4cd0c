#pragma once

#include <lsweeps/planning/accuracy_plan.h>

namespace lsweeps
{
/// The result of refined(): a finer plan, or else the reason why there is none.
struct Refined
{
  std::optional<AccuracyPlan> plan;
  /// Whether only the tolerance differs, so that the factors still serve.
  bool keeps_mesh = false;
  std::string obstacle = {};
};

/// Returns a plan that is finer in those respects that keep `estimate` above the requested accuracy, and
/// coarser in none. Collective.
Refined refined(const AccuracyPlan &plan, const ErrorEstimate &estimate);
} // namespace lsweeps
