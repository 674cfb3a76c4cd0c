#pragma once

#include <lsweeps/api/parameters.h>
#include <lsweeps/api/simulation.h>
#include <lsweeps/base/communicator.h>
#include <lsweeps/output/result_store.h>

/// What a run writes down about its own inputs, on the root.
namespace lsweeps
{
/// By parameter: what a plan has chosen.
using Choices = std::map<std::string, std::string>;
Choices choices_of(const Plan &plan);

/// What the first rank needs of a frequency's plan.
struct PlanOutline
{
  double unknowns = 0;
  double tolerance = 0;
  Residual residual{};
  Choices choices;
};

/// The parameters with every `auto` replaced by what was chosen at each frequency.
Parameters resolved_parameters(Parameters parameters, const Simulation &simulation,
                               const std::vector<PlanOutline> &outlines);

/// The files that the parameters name, and those that they name in turn.
std::vector<std::string> input_files(const Parameters &parameters, const Simulation &simulation);

/// Collective. On the root, by parameter, as result_inputs() needs them.
ResultStore::Inputs checksums_of_tables_and_mesh(const Parameters &parameters, const Communicator &comm);

/// What the results depend on. Files count by their content, so that a folder can be moved.
ResultStore::Inputs result_inputs(const Parameters &parameters, const Simulation &simulation,
                                  ResultStore::Inputs checksums);

/// The inputs of an earlier release's run as this release would record them: a parameter that it did not know
/// has its default, and so has one that had its default then and has it `now`.
ResultStore::Inputs brought_up_to_date(ResultStore::Inputs stored, const ResultStore::Inputs &now);
/// Whether the run that `stored` these had files of a kind whose reading has since been corrected.
bool may_have_been_read_otherwise(const ResultStore::Inputs &stored, const Simulation &simulation);
} // namespace lsweeps
