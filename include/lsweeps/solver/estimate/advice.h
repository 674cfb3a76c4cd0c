#pragma once

#include <lsweeps/planning/accuracy_plan.h>

namespace lsweeps
{
/// The greatest cause of an estimate, and what the user can change against it, in a sentence or two. It names
/// only parameters that are stated, and is empty for an estimate without parts.
std::string advice(const ErrorEstimate &estimate, const AccuracyPlan &plan);
} // namespace lsweeps
