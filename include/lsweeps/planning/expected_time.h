#pragma once

#include <lsweeps/planning/run_plan.h>

namespace lsweeps
{
/// Returns the work of the busiest thread, including the set-up of the cells.
Work whole_work(const RunPlan &plan);

/// Returns the expected run time, from the plan's counts of work and this core's rates, which the first call
/// measures. It leaves out communication, and cannot foresee trapped waves, azimuthal orders or a mesh that
/// has to be refined.
double expected_seconds(const RunPlan &plan);
} // namespace lsweeps
