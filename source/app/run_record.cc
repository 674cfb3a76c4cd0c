#include <lsweeps/app/run_record.h>
#include <lsweeps/app/values.h>

#include <set>

namespace lsweeps
{
namespace
{
std::string per_axis(const MultiIndex &values, int dim)
{
  return join(Span<const int>(values.data(), dim), ", ");
}

std::string cuts_text(const Partition &partition, int dim)
{
  std::vector<std::string> lists;
  for (int axis = 0; axis < dim; ++axis)
  {
    std::vector<std::string> cuts(partition.cuts[axis].size());
    std::transform(partition.cuts[axis].begin(), partition.cuts[axis].end(), cuts.begin(), exact);
    lists.push_back(cuts.empty() ? "none" : join(cuts, ", "));
  }
  return join(lists, "; ");
}

std::map<std::string, std::string> choices_of(const RunPlan &plan)
{
  const int dim = plan.mesh.dim;
  const Partition &partition = plan.choice.partition;
  const SolverSettings &solver = plan.choice.settings;
  return {{"Domain/Absorbing cells", text(plan.mesh.absorbing_cells)},
          {"Domain/Absorbing strength", exact(plan.mesh.absorbing_strength)},
          {"Solver/Patches", per_axis(partition.shape(), dim)},
          {"Solver/Cuts", cuts_text(partition, dim)},
          {"Solver/Layer cells", per_axis(partition.layer_cells, dim)},
          {"Solver/Overlap cells", per_axis(partition.overlap_cells, dim)},
          {"Solver/Layer strength", exact(partition.layer_strength)},
          {"Solver/Factor bits", word_for(solver.factor_bits)},
          {"Solver/Krylov vectors", word_for(solver.krylov_vectors)},
          {"Solver/Restart", text(*solver.restart)},
          {"Solver/Sources at once", text(*solver.sources_at_once)}};
}
} // namespace

Parameters resolved_parameters(Parameters parameters, const MediumAndMesh &model, const Survey &survey,
                               const std::vector<RunPlan> &plans)
{
  std::map<std::string, std::vector<std::string>> chosen;
  for (const RunPlan &plan : plans)
    for (const auto &[path, value] : choices_of(plan))
      chosen[path].push_back(value);
  for (const auto &[path, values] : chosen)
    parameters.values.at(path) = std::count(values.begin(), values.end(), values[0]) == count(values)
                                     ? values[0]
                                     : join(values, " | ");
  for (const Property *property : model.medium.properties())
    parameters.values.at(property->parameter() + "/Format") =
        property->grid() ? word_for(property->format()) : "";
  parameters.values.at("Domain/Round boundaries") =
      model.mesh && !model.mesh->round_groups.empty() ? join(model.mesh->round_groups, ", ") : "none";
  parameters.values.at("Output/Far field step") = exact(survey.far_field_step);
  return parameters;
}

std::vector<std::string> input_files(const Parameters &parameters, const MediumAndMesh &model)
{
  std::vector<std::string> files;
  for (const Parameter &parameter : parameter_table())
    if (parameter.kind == Parameter::Kind::input_path && !parameters.values.at(parameter.path).empty())
      files.push_back(parameters.values.at(parameter.path));
  for (const Property *property : model.medium.properties())
    files.insert(files.end(), property->files().begin(), property->files().end());
  return files;
}

ResultStore::Inputs result_inputs(const Parameters &parameters, const MediumAndMesh &model)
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
    for (const Property *property : model.medium.properties())
      if (parameter.path == property->parameter() + "/File")
        files = property->files();
    if (parameter.kind == Parameter::Kind::input_path && !value.empty())
    {
      inputs[parameter.path] = "a file with checksum";
      for (const std::string &file : files)
        inputs[parameter.path] += text(" ", ByteStream(file).checksum());
    }
    else if (free_to_change.count(parameter.path) == 0)
      inputs[parameter.path] = value;
  }
  return inputs;
}
} // namespace lsweeps
