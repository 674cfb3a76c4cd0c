#pragma once

#include <lsweeps/planning/accuracy_plan.h>

namespace lsweeps
{
/// A finer plan, or else why there is none.
struct Refined
{
  std::optional<AccuracyPlan> plan;
  /// Whether only the tolerance differs, so that the factors still serve.
  bool keeps_mesh = false;
  std::string obstacle = {};
};

/// Collective. A plan that is finer in the causes that keep `estimate` above the accuracy, and coarser in
/// none.
Refined refined(const AccuracyPlan &plan, const ErrorEstimate &estimate);
} // namespace lsweeps
