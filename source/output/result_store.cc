#include <lsweeps/base/errors.h>
#include <lsweeps/base/whole_file.h>
#include <lsweeps/output/json.h>
#include <lsweeps/output/result_store.h>

#include <boost/property_tree/json_parser.hpp>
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
using Tree = boost::property_tree::ptree;

Tree read_json(const fs::path &file)
{
  Tree tree;
  boost::property_tree::read_json(file.string(), tree);
  return tree;
}

template <typename Number>
std::vector<Number> to_list(const Tree &array)
{
  std::vector<Number> values;
  for (const auto &[no_name, value] : array)
    values.push_back(value.template get_value<Number>());
  return values;
}

std::vector<Complex> from_pairs(const Tree &pairs)
{
  std::vector<Complex> values;
  for (const auto &[no_name, pair] : pairs)
  {
    const std::vector<double> parts = to_list<double>(pair);
    if (parts.size() != 2)
      throw boost::property_tree::ptree_error("not a pair");
    values.emplace_back(parts[0], parts[1]);
  }
  return values;
}

void write_json(const fs::path &file, const Json::Members &members)
{
  write_whole_file(file, Json::object(members).text() + "\n");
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

void ResultStore::resume(Results &results, Inputs (*update)(Inputs stored, const Inputs &now))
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
    const Tree stored = read_json(file);
    if (const int version = stored.get<int>("format_version"); version > format_version)
      refuse(text("'", directory.string(), "' was written by a newer release, in format ", version, "."));
    Inputs before;
    for (const auto &[name, value] : stored.get_child("inputs"))
      before[name] = value.data();
    for (const auto &[name, value] : update(before, inputs))
      if (const std::string now = inputs.count(name) > 0 ? as_utf8(inputs.at(name)) : ""; now != value)
        refuse(text("the inputs have changed since '", directory.string(), "' was written: ", name, " was ",
                    excerpt(value), " and is ", excerpt(now), "."));

    for (int f = 0; f < count(results.runs); ++f)
      for (int source = 0; source < results.sources; ++source)
      {
        file = directory / "resume" / (solve_name(f, source) + ".json");
        if (!fs::exists(file))
          continue;
        const Tree solve = read_json(file);
        FrequencyResult &run = results.runs[f];
        run.unknowns = solve.get<double>("unknowns");
        run.patches = to_list<int>(solve.get_child("patches"));
        for (const auto &[phase, seconds] : solve.get_child("seconds"))
          run.seconds[phase] = seconds.get_value<double>();
        if (const auto estimate = solve.get_optional<double>("error_estimate"))
          run.error_estimate = std::max(*estimate, run.error_estimate.value_or(0));
        else
          run.has_unchecked_solves = true;
        run.solves[source] = {{true, solve.get<int>("iterations"), solve.get<double>("residual")},
                              from_pairs(solve.get_child("receivers")),
                              from_pairs(solve.get_child("scattered")),
                              from_pairs(solve.get_child("far_field"))};
        const Solution &read = run.solves[source];
        if (read.values.size() != results.receivers.size() ||
            read.scattered.size() > results.receivers.size() ||
            read.far_field.size() > results.far_field_directions.size())
          refuse(text("'", file.string(), "' is damaged."));
      }
  }
  catch (const boost::property_tree::ptree_error &)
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
  write_json(directory / "resume" / "inputs.json", {{"format_version", format_version}, {"inputs", inputs}});
  return count(old);
}

void ResultStore::save(const Results &results, int frequency, int source) const
{
  const FrequencyResult &run = results.runs[frequency];
  const Solution &solve = run.solves.at(source);
  if (solve.convergence.converged)
    write_json(directory / "resume" / (solve_name(frequency, source) + ".json"),
               {{"format_version", format_version},
                {"unknowns", run.unknowns},
                {"patches", run.patches},
                {"seconds", run.seconds},
                {"error_estimate", run.error_estimate},
                {"iterations", solve.convergence.iterations},
                {"residual", solve.convergence.residual},
                {"receivers", solve.values},
                {"scattered", solve.scattered},
                {"far_field", solve.far_field}});
}
} // namespace lsweeps
