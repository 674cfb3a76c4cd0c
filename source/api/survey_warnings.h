#pragma once

#include <lsweeps/planning/run_plan.h>
#include <lsweeps/survey/locator.h>

namespace lsweeps
{
/// Collective. Warns of what can be solved, but cannot give what the user seems to expect. `receivers` are
/// where the survey's lie.
void warn_of_odd_survey(const Survey &survey, const std::vector<Location> &receivers, const RunPlan &plan,
                        const Communicator &comm, const Log &log);
} // namespace lsweeps
