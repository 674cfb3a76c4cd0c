#pragma once

#include <lsweeps/api/parameters.h>
#include <lsweeps/api/simulation.h>
#include <lsweeps/base/communicator.h>
#include <lsweeps/output/result_store.h>

/// These functions build the record that a run keeps of its own inputs, for parameters.prm and for --resume.
/// The root writes that record.
namespace lsweeps
{
/// The values that a plan has chosen, as text, keyed by the parameter's path.
using Choices = std::map<std::string, std::string>;
Choices choices_of(const Plan &plan);

/// The part of one frequency's plan that the first rank needs.
struct PlanOutline
{
  double unknowns = 0;
  double tolerance = 0;
  Residual residual{};
  Choices choices;
};

/// Returns the parameters with every `auto` replaced by what was chosen at each frequency.
Parameters resolved_parameters(Parameters parameters, const Simulation &simulation,
                               const std::vector<PlanOutline> &outlines);

/// Returns the input files that the parameters name, and those that these files name in turn.
std::vector<std::string> input_files(const Parameters &parameters, const Simulation &simulation);

/// Returns, on the root, the checksums of the input files other than the medium's, keyed by the parameter's
/// path, as result_inputs() needs them. The call is collective.
ResultStore::Inputs checksums_of_tables_and_mesh(const Parameters &parameters, const Communicator &comm);

/// Returns all the inputs on which the results depend. A file is represented by its checksum and not by its
/// path, so that a folder can be moved.
ResultStore::Inputs result_inputs(const Parameters &parameters, const Simulation &simulation,
                                  ResultStore::Inputs checksums);

/// Returns the inputs that an earlier release has `stored`, as this release would record them, for comparison
/// with the present inputs `now`. A parameter that the earlier release did not know gets its default. A
/// parameter whose default has changed gets the new default, if it had the old one then and has the new one
/// now.
ResultStore::Inputs brought_up_to_date(ResultStore::Inputs stored, const ResultStore::Inputs &now);
/// Returns whether the run that `stored` these inputs was of an earlier release, and had files of a kind
/// whose reader has since been corrected.
bool may_have_been_read_otherwise(const ResultStore::Inputs &stored, const Simulation &simulation);
} // namespace lsweeps
