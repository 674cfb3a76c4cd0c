#include <lsweeps/api/input_files.h>
#include <lsweeps/api/survey_input.h>
#include <lsweeps/app/run_record.h>
#include <lsweeps/base/values.h>
#include <lsweeps/parameters/parameter_table.h>

#include <set>

namespace lsweeps
{
namespace
{
constexpr const char *soft_below_path = "Medium/Sound-soft below";

constexpr std::string_view checksum_words = "a file with checksum";

/// Whether `stored` is from before files could name their own units and axes.
bool is_of_first_readers(const ResultStore::Inputs &stored)
{
  return stored.count("Medium/Wave speed/Axes") == 0;
}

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
} // namespace

Choices choices_of(const Plan &plan)
{
  const Settings chosen = plan.choices();
  const DomainSettings &domain = chosen.domain;
  const SolverSettings &solver = chosen.solver;
  const DiscretizationSettings &mesh = chosen.discretization;
  std::vector<std::string> strengths(domain.absorbing_strength_by_side.size());
  std::transform(domain.absorbing_strength_by_side.begin(), domain.absorbing_strength_by_side.end(),
                 strengths.begin(), exact);
  return {{soft_below_path, chosen.medium.soft_below > 0. ? exact(*chosen.medium.soft_below) : "none"},
          {"Domain/Absorbing cells", join(domain.absorbing_cells_by_side, ", ")},
          {"Domain/Absorbing strength", join(strengths, ", ")},
          {"Discretization/Degree", text(mesh.degree)},
          {"Discretization/Points per wavelength", mesh.cell_size ? "" : exact(mesh.points_per_wavelength)},
          {"Discretization/Refinement", word_for(mesh.refinement)},
          {"Discretization/Local refinement", exact(*mesh.local_refinement)},
          {"Solver/Tolerance", exact(solver.tolerance)},
          {"Solver/Receiver tolerance", solver.receiver_tolerance ? exact(*solver.receiver_tolerance) : ""},
          {"Solver/Maximum iterations", text(solver.maximum_iterations)},
          {"Domain/Round boundaries",
           domain.round_boundaries->empty() ? "none" : join(*domain.round_boundaries, ", ")},
          {"Solver/Patches", join(solver.patches, ", ")},
          {"Solver/Cuts", cuts_text(solver.cuts)},
          {"Solver/Patch solver", word_for(solver.patch_solver)},
          {"Solver/Layer cells", join(solver.layer_cells, ", ")},
          {"Solver/Overlap cells", join(solver.overlap_cells, ", ")},
          {"Solver/Layer strength", solver.layer_strength ? exact(*solver.layer_strength) : ""},
          {"Solver/Factor bits", word_for(solver.factor_bits)},
          {"Solver/Factor storage", word_for(solver.factor_storage)},
          {"Solver/Krylov vectors", word_for(solver.krylov_vectors)},
          {"Solver/Threads", text(*solver.threads)},
          {"Solver/Restart", text(*solver.restart)},
          {"Solver/Sources at once", text(*solver.sources_at_once)},
          {"Solver/Method", word_for(solver.method)}};
}

Parameters resolved_parameters(Parameters parameters, const Simulation &simulation,
                               const std::vector<PlanOutline> &outlines)
{
  std::map<std::string, std::vector<std::string>> chosen;
  for (const PlanOutline &outline : outlines)
    for (const auto &[path, value] : outline.choices)
      chosen[path].push_back(value);
  // Each rank takes one number of threads at all frequencies.
  chosen["Solver/Threads"].resize(1);
  // Only auto can make a gas sound-soft at some frequencies and not at others.
  if (const std::vector<std::string> &own = chosen[soft_below_path];
      own.empty() || std::count(own.begin(), own.end(), own[0]) != count(own))
    chosen.erase(soft_below_path);
  for (const auto &[path, values] : chosen)
    parameters.values.at(path) = std::count(values.begin(), values.end(), values[0]) == count(values)
                                     ? values[0]
                                     : join(values, " | ");
  for (auto &[path, value] : parameters.values)
    // The groups change no result, and the file is to serve on other numbers of ranks.
    if (split(path, '/').back() == "Format" || path == "Solver/Groups")
      value.clear();
  for (const GridInput &grid : simulation.grids())
    if (!grid.files.empty())
      parameters.values.at(grid.parameter + "/Format") = word_for(grid.format);
  parameters.values.at("Output/Far field step") = exact(far_field_step(parameters.job()));
  return parameters;
}

std::vector<std::string> input_files(const Parameters &parameters, const Simulation &simulation)
{
  std::vector<std::string> files;
  for (const Parameter &parameter : parameter_table())
    for (const std::string_view file : parameter.files_in(parameters.values.at(parameter.path)))
      files.emplace_back(file);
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
  // The SI unit was the default, and the files behind an HDF5 file had no checksums.
  const bool has_first_readers = is_of_first_readers(stored);
  for (auto &[path, value] : stored)
    if (const auto current = now.find(path);
        has_first_readers && current != now.end() &&
        (split(path, '/').back() == "Unit"
             ? current->second.empty() && (value == "m/s" || value == "kg/m^3")
             : starts_with(value, checksum_words) && starts_with(current->second, value + " ")))
      value = current->second;
  // This can restore that release's reading, and the store compares the positions themselves.
  if (has_first_readers)
    stored["Survey/Receiver columns"] = now.at("Survey/Receiver columns");
  // These were the defaults too, and the choices change no converged result.
  for (const auto &[path, former] :
       {std::pair("Solver/Patch solver", "condensation"), {"Output/Fields", "png"}})
    if (const auto entry = stored.find(path);
        entry != stored.end() && entry->second == former && now.at(path) == "auto")
      entry->second = "auto";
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

bool may_have_been_read_otherwise(const ResultStore::Inputs &stored, const Simulation &simulation)
{
  const std::vector<GridInput> grids = simulation.grids();
  const auto is_given = [&](const char *path) { return stored.count(path) > 0 && !stored.at(path).empty(); };
  return is_of_first_readers(stored) &&
         (is_given("Survey/Source file") || is_given("Survey/Receiver file") ||
          is_given("Domain/Mesh file") ||
          std::any_of(grids.begin(), grids.end(),
                      [](const GridInput &grid)
                      { return grid.format != FileFormat::raw && grid.format != FileFormat::npy; }));
}

ResultStore::Inputs checksums_of_tables_and_mesh(const Parameters &parameters, const Communicator &comm)
{
  ResultStore::Inputs checksums;
  comm.on_root(
      [&]
      {
        for (const Parameter &parameter : parameter_table())
          if (const std::string &value = parameters.values.at(parameter.path);
              parameter.kind == Parameter::Kind::with_paths || !starts_with(parameter.path, "Medium/") ||
              starts_with(parameter.path, "Medium/CT/"))
          {
            // What stands between the paths counts too, but where the files lie does not.
            std::string checked = value;
            for (const std::string_view file : parameter.files_in(value))
              checked =
                  replace_all(checked, file, text(checksum_words, " ", file_checksum(std::string(file))));
            if (checked != value)
              checksums[parameter.path] = checked;
          }
      });
  return checksums;
}

ResultStore::Inputs result_inputs(const Parameters &parameters, const Simulation &simulation,
                                  ResultStore::Inputs checksums)
{
  // A converged solve is as good whatever these were, so a run that ran out of them can go on with more.
  const std::set<std::string> free_to_change{"Output/Directory",
                                             "Output/Reference pressure",
                                             "Discretization/Estimate error",
                                             "Solver/Maximum iterations",
                                             "Solver/Groups",
                                             "Solver/Factor storage",
                                             "Solver/Memory limit",
                                             "Solver/Restart",
                                             "Solver/Sources at once",
                                             "Solver/Threads"};
  ResultStore::Inputs inputs = std::move(checksums);
  for (const GridInput &grid : simulation.grids())
    if (!parameters.values.at(grid.parameter + "/File").empty())
      inputs[grid.parameter + "/File"] = text(checksum_words, " ", join(grid.checksums, " "));
  for (const auto &[path, value] : parameters.values)
    if (free_to_change.count(path) == 0)
      inputs.emplace(path, value);
  return inputs;
}
} // namespace lsweeps
