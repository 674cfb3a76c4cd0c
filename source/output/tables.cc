#include <lsweeps/base/values.h>
#include <lsweeps/base/version.h>
#include <lsweeps/output/hdf5_writer.h>
#include <lsweeps/output/json.h>
#include <lsweeps/output/tables.h>

namespace lsweeps
{
namespace
{
bool has_any(const Results &results, std::size_t part)
{
  return std::any_of(results.runs.begin(), results.runs.end(),
                     [&](const FrequencyResult &run)
                     {
                       return std::any_of(run.solves.begin(), run.solves.end(),
                                          [&](const auto &solve) { return solve.second.sizes[part] > 0; });
                     });
}

void write_table(const Results &results, const SolutionSpool &spool, std::size_t part,
                 const std::vector<Point> &points, const std::string &counter,
                 const std::filesystem::path &path)
{
  std::vector<std::string> places(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
  {
    places[i] = std::to_string(i);
    for (int axis = 0; axis < results.dim; ++axis)
      places[i] += "," + exact(points[i][axis]);
  }
  const bool is_far = SolutionSpool::parts[part] == &Solution::far_field;
  const bool has_components = !is_far && !results.components.empty();
  WholeFile file(path);
  file.write(text("frequency,source,", counter, results.dim == 2 ? ",x,z" : ",x,y,z", ",real,imag",
                  has_components ? ",component\n" : "\n"));
  for (const FrequencyResult &run : results.runs)
    for (const auto &[source, solve] : run.solves)
    {
      const std::string start = text(exact(run.frequency), ",", source, ",");
      const std::vector<Complex> values = spool.get(solve, part);
      for (std::size_t i = 0; i < values.size(); ++i)
      {
        const std::size_t number = is_far ? i : results.receiver_number(source, i);
        file.write(start + places[number] + "," + exact(values[i].real()) + "," + exact(values[i].imag()) +
                   (has_components ? "," + word_for(results.components[number]) + "\n" : "\n"));
      }
    }
  file.commit();
}
} // namespace

void write_tables(const Results &results, const SolutionSpool &spool, const std::filesystem::path &directory)
{
  const std::array<const char *, 3> names{"receivers.csv", "scattered.csv", "far_field.csv"};
  for (std::size_t part = 0; part < names.size(); ++part)
    if (const bool is_far = SolutionSpool::parts[part] == &Solution::far_field;
        part == 0 || has_any(results, part))
      write_table(results, spool, part, is_far ? results.far_field_directions : results.receivers,
                  is_far ? "direction" : "receiver", directory / names[part]);
}

void write_receivers_hdf5(const Results &results, const SolutionSpool &spool,
                          const std::filesystem::path &directory)
{
  Hdf5Writer file(directory / "receivers.h5");
  const std::size_t receivers = results.receivers.size();
  std::vector<double> frequencies;
  std::vector<double> positions;
  for (const FrequencyResult &run : results.runs)
  {
    for (int source = 0; source < results.sources; ++source)
    {
      std::vector<Complex> all(receivers, Complex(std::nan(""), std::nan("")));
      const std::vector<Complex> own =
          run.solves.count(source) > 0 ? spool.get(run.solves.at(source), 0) : std::vector<Complex>();
      for (std::size_t i = 0; i < own.size(); ++i)
        all[results.receiver_number(source, i)] = own[i];
      file.write_slab("values", {results.runs.size(), std::size_t(results.sources), receivers},
                      {frequencies.size(), std::size_t(source)}, all);
    }
    frequencies.push_back(run.frequency);
  }
  for (const Point &point : results.receivers)
    positions.insert(positions.end(), point.begin(), point.begin() + results.dim);
  std::vector<double> codes(results.components.size());
  std::transform(results.components.begin(), results.components.end(), codes.begin(),
                 [](Component component) { return double(component); });
  if (!codes.empty())
    file.write("components", {receivers}, codes);
  file.write("frequencies", {frequencies.size()}, frequencies);
  file.write("positions", {receivers, std::size_t(results.dim)}, positions);
  file.commit();
}

void write_summary(const Results &results, const std::filesystem::path &directory)
{
  std::vector<Json> runs;
  bool complete = true;
  for (const FrequencyResult &run : results.runs)
  {
    // A solve that is still to come has null in its place.
    std::vector<std::optional<int>> iterations(results.sources);
    std::vector<std::optional<double>> residuals(results.sources);
    std::vector<std::optional<bool>> converged(results.sources);
    std::vector<std::optional<double>> estimates(results.sources);
    for (const auto &[source, solve] : run.solves)
    {
      iterations[source] = solve.convergence.iterations;
      residuals[source] = solve.convergence.residual;
      converged[source] = solve.convergence.converged;
      estimates[source] = solve.error_estimate;
    }
    complete = complete && count(run.solves) == results.sources;
    if (!run.solves.empty())
      runs.push_back(Json::object({{"frequency", run.frequency},
                                   {"unknowns", std::llround(run.unknowns)},
                                   {"patches", run.patches},
                                   {"iterations", iterations},
                                   {"residuals", residuals},
                                   {"converged", converged},
                                   {"error_estimate", run.error_estimate()},
                                   {"error_estimates", estimates},
                                   {"seconds", run.seconds},
                                   {"effort", run.effort}}));
  }
  const Json summary = Json::object({{"version", version()},
                                     {"complete", complete},
                                     {"ranks", results.ranks},
                                     {"groups", results.groups},
                                     {"petsc_options", results.petsc_options},
                                     {"seconds", results.seconds},
                                     {"peak_memory_mb", results.peak_memory_mb},
                                     {"largest_rank_memory_mb", results.largest_rank_memory_mb},
                                     {"trace_error_estimate", results.trace_error_estimate},
                                     {"runs", runs}});
  write_whole_file(directory / "summary.json", summary.text() + "\n");
}
} // namespace lsweeps
