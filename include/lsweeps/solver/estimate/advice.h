#pragma once

#include <lsweeps/planning/accuracy_plan.h>

namespace lsweeps
{
/// Returns a sentence or two that name the main cause of an estimated error, and what the user can change to
/// lower it. It suggests changes only to parameters that the user has stated, or else to set an Accuracy. It
/// is empty if the estimate is not split into causes.
std::string advice(const ErrorEstimate &estimate, const AccuracyPlan &plan);
} // namespace lsweeps
