#include <lsweeps/api/input_files.h>
#include <lsweeps/app/run_record.h>
#include <lsweeps/app/survey_input.h>
#include <lsweeps/app/values.h>

#include <set>

namespace lsweeps
{
namespace
{
std::string cuts_text(const std::vector<std::vector<double>> &all_cuts)
{
  std::vector<std::string> lists;
  for (const std::vector<double> &positions : all_cuts)
  {
    std::vector<std::string> cuts(positions.size());
    std::transform(positions.begin(), positions.end(), cuts.begin(), exact);
    lists.push_back(cuts.empty() ? "none" : join(cuts, ", "));
  }
  return join(lists, "; ");
}

std::map<std::string, std::string> choices_of(const Settings &chosen)
{
  const DomainSettings &domain = chosen.domain;
  const SolverSettings &solver = chosen.solver;
  return {{"Domain/Absorbing cells", text(*domain.absorbing_cells)},
          {"Domain/Absorbing strength", exact(*domain.absorbing_strength)},
          {"Domain/Round boundaries",
           domain.round_boundaries->empty() ? "none" : join(*domain.round_boundaries, ", ")},
          {"Solver/Patches", join(solver.patches, ", ")},
          {"Solver/Cuts", cuts_text(solver.cuts)},
          {"Solver/Layer cells", join(solver.layer_cells, ", ")},
          {"Solver/Overlap cells", join(solver.overlap_cells, ", ")},
          {"Solver/Layer strength", exact(*solver.layer_strength)},
          {"Solver/Factor bits", word_for(solver.factor_bits)},
          {"Solver/Krylov vectors", word_for(solver.krylov_vectors)},
          {"Solver/Restart", text(*solver.restart)},
          {"Solver/Sources at once", text(*solver.sources_at_once)}};
}
} // namespace

Parameters resolved_parameters(Parameters parameters, const Simulation &simulation,
                               const std::vector<Plan> &plans)
{
  std::map<std::string, std::vector<std::string>> chosen;
  for (const Plan &plan : plans)
    for (const auto &[path, value] : choices_of(plan.choices()))
      chosen[path].push_back(value);
  for (const auto &[path, values] : chosen)
    parameters.values.at(path) = std::count(values.begin(), values.end(), values[0]) == count(values)
                                     ? values[0]
                                     : join(values, " | ");
  for (auto &[path, value] : parameters.values)
    if (split(path, '/').back() == "Format")
      value.clear();
  for (const GridInput &grid : simulation.grids())
    parameters.values.at(grid.parameter + "/Format") = word_for(grid.format);
  parameters.values.at("Output/Far field step") = exact(far_field_step(parameters.job()));
  return parameters;
}

std::vector<std::string> input_files(const Parameters &parameters, const Simulation &simulation)
{
  std::vector<std::string> files;
  for (const Parameter &parameter : parameter_table())
    if (parameter.kind == Parameter::Kind::input_path && !parameters.values.at(parameter.path).empty())
      files.push_back(parameters.values.at(parameter.path));
  for (const GridInput &grid : simulation.grids())
    files.insert(files.end(), grid.files.begin(), grid.files.end());
  return files;
}

ResultStore::Inputs result_inputs(const Parameters &parameters, const Simulation &simulation)
{
  // A converged solve is as good whatever these were, so a run that ran out of them can go on with more.
  const std::set<std::string> free_to_change{"Output/Directory", "Solver/Maximum iterations",
                                             "Solver/Memory limit", "Solver/Restart",
                                             "Solver/Sources at once"};
  ResultStore::Inputs inputs;
  for (const Parameter &parameter : parameter_table())
  {
    const std::string &value = parameters.values.at(parameter.path);
    std::vector<std::string> files{value};
    for (const GridInput &grid : simulation.grids())
      if (parameter.path == grid.parameter + "/File")
        files = grid.files;
    if (parameter.kind == Parameter::Kind::input_path && !value.empty())
    {
      inputs[parameter.path] = "a file with checksum";
      for (const std::string &file : files)
        inputs[parameter.path] += text(" ", file_checksum(file));
    }
    else if (free_to_change.count(parameter.path) == 0)
      inputs[parameter.path] = value;
  }
  return inputs;
}
} // namespace lsweeps
