#include <lsweeps/base/errors.h>
#include <lsweeps/base/whole_file.h>
#include <lsweeps/output/result_store.h>

#include <fcntl.h>
#include <nlohmann/json.hpp>
#include <sys/file.h>
#include <unistd.h>

#include <fstream>
#include <regex>

namespace lsweeps
{
namespace
{
namespace fs = std::filesystem;
using Json = nlohmann::json;

Json to_pairs(const std::vector<Complex> &values)
{
  Json pairs = Json::array();
  for (const Complex value : values)
    pairs.push_back({value.real(), value.imag()});
  return pairs;
}

std::vector<Complex> from_pairs(const Json &pairs)
{
  std::vector<Complex> values;
  for (const Json &pair : pairs)
    values.emplace_back(pair.at(0).get<double>(), pair.at(1).get<double>());
  return values;
}

/// Users' text need not be UTF-8, which JSON must be.
std::string dump(const Json &json)
{
  return json.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string solve_name(int frequency, int source)
{
  return text("f", frequency, "_s", source);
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
}

ResultStore::~ResultStore()
{
  close(lock);
}

fs::path ResultStore::field_stem(const fs::path &directory, int frequency, int source)
{
  return directory / ("field_" + solve_name(frequency, source));
}

std::vector<fs::path> ResultStore::result_files() const
{
  // The list of inputs comes first: once it is gone, nothing that is left can be resumed.
  const std::array<std::pair<fs::path, const char *>, 3> patterns{
      {{directory / "resume", R"(inputs\.json)"},
       {directory / "resume", R"(f\d+_s\d+\.json)"},
       {directory,
        R"(summary\.json|parameters\.prm|(receivers|scattered|far_field)\.csv|receivers\.h5|field_f\d+_s\d+(\.\d+)?\.(png|vtu|pvtu|h5|npy))"}}};
  std::vector<fs::path> files;
  std::error_code absent;
  for (const auto &[folder, pattern] : patterns)
  {
    const std::regex ours(text("(", pattern, ")(\\", WholeFile::unfinished_suffix, ")?"));
    for (const fs::directory_entry &entry : fs::directory_iterator(folder, absent))
      if (std::regex_match(entry.path().filename().string(), ours))
        files.push_back(entry.path());
  }
  return files;
}

void ResultStore::resume(Results &results)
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
    const Json stored = Json::parse(std::ifstream(file));
    if (stored.at("format_version") > format_version)
      refuse(text("'", directory.string(), "' was written by a newer release, in format ",
                  stored.at("format_version"), "."));
    // A parameter that the earlier release did not know had its default there.
    const Json now = Json::parse(dump(inputs));
    for (const auto &[name, value] : stored.at("inputs").items())
      if (now.value(name, "") != value)
        refuse(text("the inputs have changed since '", directory.string(), "' was written: ", name, " was ",
                    excerpt(value.get<std::string>()), " and is ", excerpt(now.value(name, "")), "."));

    for (int f = 0; f < count(results.runs); ++f)
      for (int source = 0; source < results.sources; ++source)
      {
        file = directory / "resume" / (solve_name(f, source) + ".json");
        if (!fs::exists(file))
          continue;
        const Json solve = Json::parse(std::ifstream(file));
        FrequencyResult &run = results.runs[f];
        solve.at("unknowns").get_to(run.unknowns);
        solve.at("patches").get_to(run.patches);
        solve.at("seconds").get_to(run.seconds);
        run.solves[source] = {{true, solve.at("iterations"), solve.at("residual")},
                              from_pairs(solve.at("receivers")),
                              from_pairs(solve.at("scattered")),
                              from_pairs(solve.at("far_field"))};
        const SolveResult &read = run.solves[source];
        if (read.receivers.size() != results.receivers.size() ||
            read.scattered.size() > results.receivers.size() ||
            read.far_field.size() > results.far_field_directions.size())
          refuse(text("'", file.string(), "' is damaged."));
      }
  }
  catch (const Json::exception &)
  {
    refuse(text("'", file.string(), "' is damaged."));
  }
  for (const fs::path &left_over : result_files())
    if (left_over.extension() == WholeFile::unfinished_suffix)
      fs::remove(left_over);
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
  write_whole_file(directory / "resume" / "inputs.json",
                   dump({{"format_version", format_version}, {"inputs", inputs}}));
  return count(old);
}

void ResultStore::save(const Results &results, int frequency, int source) const
{
  const FrequencyResult &run = results.runs[frequency];
  const SolveResult &solve = run.solves.at(source);
  if (solve.convergence.converged)
    write_whole_file(directory / "resume" / (solve_name(frequency, source) + ".json"),
                     dump({{"format_version", format_version},
                           {"unknowns", run.unknowns},
                           {"patches", run.patches},
                           {"seconds", run.seconds},
                           {"iterations", solve.convergence.iterations},
                           {"residual", solve.convergence.residual},
                           {"receivers", to_pairs(solve.receivers)},
                           {"scattered", to_pairs(solve.scattered)},
                           {"far_field", to_pairs(solve.far_field)}}));
}
} // namespace lsweeps
