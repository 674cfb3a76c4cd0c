#include <lsweeps/base/errors.h>
#include <lsweeps/base/whole_file.h>
#include <lsweeps/output/json.h>
#include <lsweeps/output/result_store.h>

#include <fcntl.h>
#include <sys/file.h>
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
        cells.size() == first_position + results.dim + 2 && parse_number(cells[2]) == double(i))
      for (int axis = 0; axis < results.dim; ++axis)
        if (const std::optional<double> before = parse_number(cells[first_position + axis]);
            before && std::abs(*before - results.receivers[i][axis]) >
                          1e-5 * std::max(extent.longest_extent(), std::abs(*before)))
          return i;
  return std::nullopt;
}

bool starts_with_line(const fs::path &file, std::string_view expected)
{
  std::ifstream stream(file);
  std::string line;
  return std::getline(stream, line) && line == expected;
}
} // namespace

ResultStore::ResultStore(fs::path path, Inputs run_inputs, const std::vector<std::string> &input_files)
    : directory(std::move(path)), inputs(std::move(run_inputs))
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
      if (fs::equivalent(file, input, error) && !starts_with_line(file, parameters_heading))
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
  // Some network file systems have no locks; only a lock that is held counts.
  lock = open(directory.c_str(), O_RDONLY | O_CLOEXEC);
  if (flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
  {
    close(lock);
    refuse("is in use by another run.");
  }
  spool.emplace(directory);
}

ResultStore::~ResultStore()
{
  close(lock);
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
       {directory / "resume", R"(f\d+_s\d+\.json)"},
       {directory,
        R"(summary\.json|parameters\.prm|(receivers|scattered|far_field)\.csv|receivers\.h5|traces\.(sgy|npy)|traces_s\d+\.png|traces_wavelet\.csv|field_f\d+_s\d+(\.\d+)?\.(png|vtu|pvtu|h5|npy))"}}};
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

    for (int f = 0; f < count(results.runs); ++f)
      for (int source = 0; source < results.sources; ++source)
      {
        if (file = record_path(f, source); !fs::exists(file))
          continue;
        const SolveRecord record = SolveRecord::read(file);
        const Solution &read = record.solution;
        if (!good_enough(f, source, record))
          continue;
        if (read.values.size() != results.receivers_of(source) ||
            read.scattered.size() > results.receivers.size() ||
            read.far_field.size() > results.far_field_directions.size())
          throw DamagedRecord();
        FrequencyResult &run = results.runs[f];
        run.unknowns = record.unknowns;
        run.patches = record.patches;
        run.seconds = record.seconds;
        if (record.error_estimate)
          run.error_estimate = std::max(*record.error_estimate, run.error_estimate.value_or(0));
        else
          run.has_unchecked_solves = true;
        run.solves[source] = spool->put(read);
      }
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
    for (auto [file, end] = earlier_files.equal_range(stem); file != end; ++file)
      fs::remove(file->second);
}

void ResultStore::save(Results &results, int frequency, int source, Solution solution, bool is_final)
{
  FrequencyResult &run = results.runs[frequency];
  run.solves[source] = spool->put(solution);
  if (solution.convergence.converged && is_final)
    SolveRecord{std::move(solution), run.unknowns,       run.patches,
                run.seconds,         run.error_estimate, results.petsc_options}
        .write(record_path(frequency, source));
}
} // namespace lsweeps
