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
  const DiscretizationSettings &mesh = chosen.discretization;
  std::vector<std::string> strengths(domain.absorbing_strength_by_side.size());
  std::transform(domain.absorbing_strength_by_side.begin(), domain.absorbing_strength_by_side.end(),
                 strengths.begin(), exact);
  return {{"Domain/Absorbing cells", join(domain.absorbing_cells_by_side, ", ")},
          {"Domain/Absorbing strength", join(strengths, ", ")},
          {"Discretization/Degree", text(mesh.degree)},
          {"Discretization/Points per wavelength", mesh.cell_size ? "" : exact(mesh.points_per_wavelength)},
          {"Discretization/Refinement", word_for(mesh.refinement)},
          {"Discretization/Local refinement", exact(*mesh.local_refinement)},
          {"Solver/Tolerance", exact(solver.tolerance)},
          {"Domain/Round boundaries",
           domain.round_boundaries->empty() ? "none" : join(*domain.round_boundaries, ", ")},
          {"Solver/Patches", join(solver.patches, ", ")},
          {"Solver/Cuts", cuts_text(solver.cuts)},
          {"Solver/Patch solver", word_for(solver.patch_solver)},
          {"Solver/Layer cells", join(solver.layer_cells, ", ")},
          {"Solver/Overlap cells", join(solver.overlap_cells, ", ")},
          {"Solver/Layer strength", solver.layer_strength ? exact(*solver.layer_strength) : ""},
          {"Solver/Factor bits", word_for(solver.factor_bits)},
          {"Solver/Krylov vectors", word_for(solver.krylov_vectors)},
          {"Solver/Threads", text(*solver.threads)},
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

ResultStore::Inputs brought_up_to_date(ResultStore::Inputs stored, const ResultStore::Inputs &now)
{
  // Release 1.0 knew no Accuracy, and recorded these defaults as if they were stated.
  const std::map<std::string, std::string> first_defaults{{"Discretization/Degree", "4"},
                                                          {"Discretization/Points per wavelength", "6"},
                                                          {"Discretization/Refinement", "uniform"},
                                                          {"Solver/Tolerance", "1e-6"}};
  const bool is_first_release = stored.count("Discretization/Accuracy") == 0;
  // This was the default too, and the choice changes no converged result.
  if (const auto solver = stored.find("Solver/Patch solver");
      solver != stored.end() && solver->second == "condensation" && now.at(solver->first) == "auto")
    solver->second = "auto";
  for (const Parameter &parameter : parameter_table())
    if (const auto current = now.find(parameter.path); current != now.end())
    {
      const auto former = first_defaults.find(parameter.path);
      std::string &value = stored.try_emplace(parameter.path, parameter.default_value).first->second;
      if (is_first_release && former != first_defaults.end() && value == former->second &&
          current->second == parameter.default_value)
        value = parameter.default_value;
    }
  return stored;
}

ResultStore::Inputs result_inputs(const Parameters &parameters, const Simulation &simulation)
{
  // A converged solve is as good whatever these were, so a run that ran out of them can go on with more.
  const std::set<std::string> free_to_change{"Output/Directory",
                                             "Discretization/Estimate error",
                                             "Solver/Maximum iterations",
                                             "Solver/Memory limit",
                                             "Solver/Restart",
                                             "Solver/Sources at once",
                                             "Solver/Threads"};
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
