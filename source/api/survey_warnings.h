#pragma once

#include <lsweeps/planning/run_plan.h>
#include <lsweeps/survey/locator.h>

namespace lsweeps
{
/// Warns of a survey that can be solved, but cannot give what the user seems to expect, such as one whose
/// receivers all lie on a free surface. `receivers` are the locations of the survey's receivers in the mesh.
/// The call is collective.
void warn_of_odd_survey(const Survey &survey, const std::vector<Location> &receivers, const RunPlan &plan,
                        const Communicator &comm, const Log &log);
} // namespace lsweeps
