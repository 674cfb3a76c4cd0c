#pragma once

#include <lsweeps/app/parameters.h>
#include <lsweeps/app/survey.h>
#include <lsweeps/output/result_store.h>
#include <lsweeps/planning/run_plan.h>

/// What a run writes down about its own inputs.
namespace lsweeps
{
/// The parameters with every `auto` replaced by what was chosen, on the root.
Parameters resolved_parameters(Parameters parameters, const MediumAndMesh &model, const Survey &survey,
                               const std::vector<RunPlan> &plans);

/// The files that the parameters name, and those that they name in turn, on the root.
std::vector<std::string> input_files(const Parameters &parameters, const MediumAndMesh &model);

/// What the results depend on. Files count by their content, so that a folder can be moved.
ResultStore::Inputs result_inputs(const Parameters &parameters, const MediumAndMesh &model);
} // namespace lsweeps
