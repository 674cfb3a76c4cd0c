#include <lsweeps/base/errors.h>
#include <lsweeps/base/whole_file.h>
#include <lsweeps/output/json.h>
#include <lsweeps/output/result_store.h>

#include <unistd.h>

#include <cstring>
#include <fstream>
#include <regex>
#include <utility>

namespace lsweeps
{
namespace
{
namespace fs = std::filesystem;

std::string solve_name(int frequency, int source)
{
  return text("f", frequency, "_s", source);
}

/// The first receiver that an earlier run's table has elsewhere, as after a correction to a reader.
std::optional<std::size_t> moved_receiver(const fs::path &table, const Results &results)
{
  constexpr std::size_t first_position = 3;
  Box extent;
  for (const Point &point : results.receivers)
    extent.extend(point);
  std::ifstream stream(table);
  std::string line;
  std::getline(stream, line);
  for (std::size_t i = 0; i < results.receivers.size() && std::getline(stream, line); ++i)
    if (const auto cells = split(line, ',');
        cells.size() >= first_position + results.dim + 2 && parse_number(cells[2]) == double(i))
      for (int axis = 0; axis < results.dim; ++axis)
        if (const std::optional<double> before = parse_number(cells[first_position + axis]);
            before && std::abs(*before - results.receivers[i][axis]) >
                          1e-5 * std::max(extent.longest_extent(), std::abs(*before)))
          return i;
  return std::nullopt;
}

std::string first_line(const fs::path &file)
{
  std::ifstream stream(file);
  std::string line;
  std::getline(stream, line);
  return line;
}
} // namespace

ResultStore::ResultStore(fs::path path, Inputs run_inputs, const std::vector<std::string> &input_files)
    : directory(std::move(path)), inputs(std::move(run_inputs)),
      journal(directory / "resume" / "solves.jsonl")
{
  const auto refuse = [&](const std::string &why)
  {
    throw InputError(
        text("Output/Directory: '", directory.string(), "' ", why, " Choose another directory."));
  };
  std::error_code error;
  fs::create_directories(directory, error);
  if (error)
    refuse("cannot be made: " + error.message() + ".");
  for (const fs::path &file : result_files())
    for (const std::string &input : input_files)
      if (fs::equivalent(file, input, error) && first_line(file) != parameters_heading)
        refuse("holds the input '" + input + "', which a result would replace.");
  try
  {
    WholeFile probe(directory / text("probe", getpid()));
    probe.write("probe");
    probe.flush();
  }
  catch (const RunError &)
  {
    refuse(text("cannot be written: ", std::strerror(errno), "."));
  }
  if (lock.emplace(directory).state == DirectoryLock::State::taken_by_another)
    refuse("is in use by another run.");
  spool.emplace(directory);
}

fs::path ResultStore::field_stem(const fs::path &directory, int frequency, int source)
{
  return directory / ("field_" + solve_name(frequency, source));
}

fs::path ResultStore::record_path(int frequency, int source) const
{
  return directory / "resume" / (solve_name(frequency, source) + ".json");
}

std::vector<fs::path> ResultStore::result_files() const
{
  // The list of inputs comes first: once it is gone, nothing that is left can be resumed.
  const std::array<std::pair<fs::path, const char *>, 3> patterns{
      {{directory / "resume", R"(inputs\.json)"},
       {directory / "resume", R"(f\d+_s\d+\.json|solves\.jsonl)"},
       {directory,
        R"(summary\.json|parameters\.prm|(receivers|scattered|far_field)\.csv|receivers\.h5|traces\.(sgy|npy)|traces_s\d+\.png|traces_wavelet\.csv|field_f\d+_s\d+(\.[uv][xyz]|\.div|\.curl[xyz]|\.power)?(\.\d+|\.amplitude)?\.(png|vtu|pvtu|h5|npy)|field_f\d+_s\d+\.(amplitude|phase|intensity|absorbed_power)\.nii\.gz)"}}};
  std::vector<fs::path> files;
  std::error_code absent;
  // Such names may be the user's own, unless a run has made traces here or is about to.
  const bool has_traces = (inputs.count("Survey/Wavelet") > 0 && !inputs.at("Survey/Wavelet").empty()) ||
                          fs::exists(directory / "traces_wavelet.csv", absent);
  for (const auto &[folder, pattern] : patterns)
  {
    const std::regex ours(text("(", pattern, ")(\\", WholeFile::unfinished_suffix, ")?"));
    for (const fs::directory_entry &entry : fs::directory_iterator(folder, absent))
      if (std::regex_match(entry.path().filename().string(), ours) &&
          (has_traces || !starts_with(entry.path().filename().string(), "traces")))
        files.push_back(entry.path());
  }
  for (const char *name : {"levels", "target_strength", "focus"})
    if (const fs::path table = directory / text(name, ".csv");
        starts_with(first_line(table), "frequency,source,"))
      for (const fs::path &file : {table, fs::path(table).replace_extension(".png")})
        if (fs::exists(file, absent))
          files.push_back(file);
  return files;
}

void ResultStore::resume(
    Results &results, const std::function<Inputs(Inputs stored, const Inputs &now)> &update,
    const std::function<bool(int frequency, int source, const SolveRecord &)> &good_enough)
{
  fs::path file = directory / "resume" / "inputs.json";
  if (!fs::exists(file))
    return;
  const auto refuse = [&](const std::string &why)
  {
    throw InputError(
        text("--resume: ", why, " Run without --resume to start again, or choose another Output/Directory."));
  };
  try
  {
    const InputsRecord stored = InputsRecord::read(file);
    if (stored.format_version > record_format_version)
      refuse(text("'", directory.string(), "' was written by a newer release, in format ",
                  stored.format_version, "."));
    for (const auto &[name, value] : update(stored.inputs, inputs))
      if (const std::string now = inputs.count(name) > 0 ? as_utf8(inputs.at(name)) : ""; now != value)
        refuse(text("the inputs have changed since '", directory.string(), "' was written: ", name, " was ",
                    excerpt(value), " and is ", excerpt(now), "."));

    if (const std::optional<std::size_t> moved = moved_receiver(directory / "receivers.csv", results))
      refuse(text(
          "the saved solves are of other receivers: receivers.csv has number ", *moved, " elsewhere than ",
          point_text(results.receivers[*moved], results.dim),
          ". An earlier release may have read their table otherwise, which Receiver columns can restore."));

    const auto take = [&](int f, int source, const SolveRecord &record)
    {
      const Solution &read = record.solution;
      // An earlier release may have chosen more frequencies for the same wavelet.
      if (f >= count(results.runs) && !record.has_own_estimate)
        return;
      if (f >= count(results.runs) || source >= results.sources)
        throw DamagedRecord();
      if (!good_enough(f, source, record))
        return;
      if (read.values.size() != results.receivers_of(source) ||
          read.scattered.size() > results.receivers.size() ||
          read.far_field.size() > results.far_field_directions.size())
        throw DamagedRecord();

      add(results.runs[f], source, record);
    };
    for (int f = 0; f < count(results.runs); ++f)
      for (int source = 0; source < results.sources; ++source)
        if (file = record_path(f, source); fs::exists(file))
          take(f, source, SolveRecord::read(file));
    file = journal.path;
    journal.read(take);
  }
  catch (const DamagedRecord &)
  {
    refuse(text("'", file.string(), "' is damaged."));
  }
  for (const fs::path &earlier : result_files())
    if (earlier.extension() == WholeFile::unfinished_suffix)
      fs::remove(earlier);
    else
      earlier_files.emplace(earlier.parent_path() / earlier.stem().stem(), earlier);
  has_begun = true;
}

int ResultStore::begin()
{
  if (std::exchange(has_begun, true))
    return 0;
  const std::vector<fs::path> old = result_files();
  for (const fs::path &file : old)
    fs::remove(file);
  fs::create_directory(directory / "resume");
  InputsRecord{inputs}.write(directory / "resume" / "inputs.json");
  return count(old);
}

void ResultStore::clear(int frequency, int source)
{
  // The record first, since it vouches for the others.
  for (const fs::path &stem :
       {record_path(frequency, source).replace_extension(), field_stem(directory, frequency, source)})
  {
    for (auto [file, end] = earlier_files.equal_range(stem); file != end; ++file)
      fs::remove(file->second);
    earlier_files.erase(stem);
  }
}

void ResultStore::add(FrequencyResult &run, int source, const SolveRecord &record)
{
  run.unknowns = record.unknowns;
  run.patches = record.patches;
  run.seconds = record.seconds;

  run.solves[source] = spool->put(record.solution);
  run.solves[source].error_estimate = record.solution.error_estimate;
}

void ResultStore::save(Results &results, int frequency, int source, const SolveRecord &record, bool is_final)
{
  LSWEEPS_ASSERT(has_begun && frequency < count(results.runs) && source < results.sources);
  add(results.runs[frequency], source, record);
  if (!record.solution.convergence.converged || !is_final)
    return;
  if (results.has_many_solves())
    journal.append(frequency, source, record);
  else
    write_whole_file(record_path(frequency, source), record.text() + "\n");
}
} // namespace lsweeps
