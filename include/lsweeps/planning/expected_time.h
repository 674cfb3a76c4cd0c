#pragma once

#include <lsweeps/planning/accuracy_plan.h>

namespace lsweeps
{
/// Returns the work of the busiest thread, including the set-up of the cells.
Work whole_work(const RunPlan &plan);

/// Returns the expected run time, from the plan's counts of work and this core's rates, which the first call
/// measures. It leaves out communication, and cannot foresee trapped waves, azimuthal orders or a mesh that
/// has to be refined.
double expected_seconds(const RunPlan &plan);
/// Returns that time for all terms of a 2.5D sum, or else for the one system of the plan.
double expected_seconds(const AccuracyPlan &plan);
/// Returns the seconds that it takes to evaluate a solution at so many points.
double seconds_of_sampling(const RunPlan &plan, double values);
} // namespace lsweeps
