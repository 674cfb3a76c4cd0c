#pragma once

#include <lsweeps/planning/run_plan.h>

namespace lsweeps
{
/// Of the thread that has most, with the set-up.
Work whole_work(const RunPlan &plan);

/// From the plan's counts and this core's rates, which the first call measures. It leaves out the network,
/// and cannot know of trapped waves, azimuthal orders or a mesh that has to be refined.
double expected_seconds(const RunPlan &plan);
} // namespace lsweeps
