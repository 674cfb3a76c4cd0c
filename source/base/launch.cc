#include <lsweeps/base/errors.h>
#include <lsweeps/base/launch.h>
#include <lsweeps/base/strings.h>

#include <mpi.h>
#include <unistd.h>

#include <fstream>
#include <random>

namespace lsweeps
{
namespace
{
namespace fs = std::filesystem;
using Variables = std::map<std::string, std::string>;

void add_variable(std::string_view entry, Variables &variables)
{
  if (const std::size_t sign = entry.find('='); sign != std::string_view::npos)
    variables.emplace(entry.substr(0, sign), entry.substr(sign + 1));
}

Variables own_variables()
{
  Variables variables;
  for (char **entry = environ; *entry != nullptr; ++entry)
    add_variable(*entry, variables);
  return variables;
}

std::string variable(const char *name)
{
  const char *value = std::getenv(name);
  return value != nullptr ? value : "";
}

/// The value of the first of these variables that holds a number.
std::optional<double> first_number(std::initializer_list<const char *> names)
{
  for (const char *name : names)
    if (const std::optional<double> number = parse_number(variable(name)))
      return number;
  return std::nullopt;
}

/// What the kernel tells of a process. Of another user's it tells little, and then nothing here holds.
class Process
{
public:
  explicit Process(pid_t id) : folder(text("/proc/", id)) {}

  Process parent() const { return Process(pid_t(figure(Column::parent))); }
  bool is_forked() const
  {
    constexpr long long forked_without_exec = 0x40;
    return (figure(Column::flags) & forked_without_exec) != 0;
  }
  bool runs_our_program() const
  {
    std::error_code unknown;
    return fs::equivalent(folder / "exe", "/proc/self/exe", unknown);
  }
  /// A running MPI has threads of its own, which a shell with a preloaded profiler lacks.
  bool runs_mpi() const { return figure(Column::threads) > 1 && contains(file("maps"), "/libmpi"); }
  /// Whether a launcher started it, or an ancestor of it, as the same task of the same job as ours.
  bool shares_our_task() const
  {
    Variables theirs;
    const std::string entries = file("environ");
    for (const std::string_view entry : split(entries, '\0'))
      add_variable(entry, theirs);
    constexpr std::array names{"PMIX_NAMESPACE", "PMIX_RANK", "PMI_RANK", "SLURM_STEP_ID", "SLURM_PROCID"};
    return !theirs.empty() && std::all_of(names.begin(), names.end(),
                                          [&](const char *name) { return theirs[name] == variable(name); });
  }

private:
  /// The columns of the file "stat", counted from the one after the program's name.
  enum class Column : std::size_t
  {
    parent = 1,
    flags = 6,
    threads = 17
  };

  std::string file(const char *name) const
  {
    std::ostringstream content;
    content << std::ifstream(folder / name).rdbuf();
    return content.str();
  }
  long long figure(Column column) const
  {
    const std::string line = file("stat");
    const std::vector<std::string_view> columns = words(std::string_view(line).substr(line.rfind(')') + 1));
    return std::size_t(column) < columns.size()
               ? std::llround(parse_number(columns[std::size_t(column)]).value_or(0))
               : 0;
  }

  fs::path folder;
};

const pid_t loading_process = getpid();

/// Whether a server for PMI or PMIx waits for this task.
bool has_server()
{
  return !(variable("OMPI_COMM_WORLD_SIZE") + variable("PMIX_RANK") + variable("PMI_RANK")).empty();
}

/// Whether this is a command in a shell that Slurm has given the user, which the other tasks do not run.
bool is_typed_at_slurm_prompt()
{
  // Slurm numbers its own steps, such as the shell of salloc, from here.
  constexpr double first_special_step = 0xfffffff0;
  if (first_number({"SLURM_STEP_ID"}) >= first_special_step)
    return true;
  if (variable("SLURM_PTY_PORT").empty() || first_number({"SLURM_PROCID"}) > 0)
    return false;
  // An interactive shell gives each command a process group of its own.
  const std::optional<double> shell = first_number({"SLURM_TASK_PID"});
  return !has_server() || (shell && getpgid(pid_t(*shell)) != getpgrp());
}

/// The launch as the variables state it.
Launch stated_launch()
{
  // With a daemon, a lone Open MPI sets such variables too, and its children inherit them.
  if (variable("OMPI_MCA_ess") == "singleton" && variable("OMPI_COMM_WORLD_SIZE").empty())
    return {};
  const int task = int(first_number({"PMIX_RANK", "PMI_RANK", "SLURM_PROCID"}).value_or(0));
  const std::optional<double> step_tasks = first_number({"SLURM_STEP_NUM_TASKS", "SLURM_NTASKS"});
  const bool is_by_slurm =
      !variable("SLURM_STEP_ID").empty() && variable("OMPI_COMM_WORLD_SIZE").empty() &&
      first_number({"PMI_SIZE"}).value_or(step_tasks.value_or(1)) == step_tasks.value_or(1);
  if (!is_by_slurm)
    return {int(first_number({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}).value_or(1)), task, has_server()};
  if (!step_tasks)
    return {1, task, has_server()};
  if (step_tasks == 1 || is_typed_at_slurm_prompt())
    return {};
  return {int(*step_tasks), task, has_server()};
}

bool tells_of_a_launcher(const std::string &name)
{
  constexpr std::array starts{
      "SLURM_",         "PMI_",          "PMIX_",         "OMPI_COMM_WORLD_", "OMPI_MCA_ess",
      "OMPI_MCA_orte_", "OMPI_MCA_pmix", "OMPI_APP_CTX_", "OMPI_NUM_APP_CTX", "OMPI_FIRST_RANKS"};
  // These are the user's own settings.
  return !starts_with(name, "PMIX_MCA_") && name != "OMPI_MCA_ess_singleton_isolated" &&
         std::any_of(starts.begin(), starts.end(),
                     [&](const char *start) { return starts_with(name, start); });
}
} // namespace

bool is_forked()
{
  static const bool was_forked_before_loading = Process(loading_process).is_forked();
  return getpid() != loading_process || was_forked_before_loading;
}

Launch Launch::of_this_process()
{
  Launch launch = stated_launch();
  if (!launch.joins && launch.tasks == 1)
    return launch;
  launch.joins = launch.joins && !is_forked();
  for (Process elder(getppid()); elder.shares_our_task(); elder = elder.parent())
  {
    if (elder.runs_mpi())
      return {};
    // An interpreter that starts others, as a pool does, keeps the rank for itself.
    launch.joins = launch.joins && !elder.runs_our_program();
  }
  return launch;
}

void Launch::require_whole_job() const
{
  int is_running = 0;
  MPI_Initialized(&is_running);
  int ranks = joins ? tasks : 1;
  if (is_running != 0)
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (tasks > 1 && ranks == 1)
    throw RunError(
        text("the launcher has started ", tasks,
             " tasks, but MPI cannot connect them, so each would do the whole run. Start them with "
             "srun --mpi=pmix, or with the mpirun of the MPI that LSweeps was built with."));
}

MpiEnvironment::MpiEnvironment(const Launch &launch) : is_alone(!launch.joins), before(own_variables())
{
  const std::string ranks = variable("OMPI_COMM_WORLD_SIZE");
  // On one node, Open MPI would spend most of its start on a search for networks and devices.
  if (is_alone || (!ranks.empty() && ranks == variable("OMPI_COMM_WORLD_LOCAL_SIZE")))
    suggest("OMPI_MCA_pml", "ob1");
  if (!is_alone)
    return;
  for (const auto &[name, value] : before)
    if (tells_of_a_launcher(name))
      unsetenv(name.c_str());
  suggest("OMPI_MCA_ess_singleton_isolated", "1");
  suggest("OMPI_MCA_orte_create_session_dirs", "0");
  suggest("OMPI_MCA_btl", "self");
  suggest("HWLOC_PLUGINS_PATH", "");
#if defined(OMPI_MAJOR_VERSION) && OMPI_MAJOR_VERSION >= 5
  // This version always makes a folder, so it gets a parent that can be removed at once.
  std::error_code no_folder;
  scratch = fs::temp_directory_path(no_folder);
  scratch = (no_folder ? "/tmp" : scratch) / text("ompi.lsweeps.", getpid(), ".", std::random_device()());
  setenv("TMPDIR", scratch.c_str(), 1);
#endif
}

MpiEnvironment::~MpiEnvironment()
{
  // With the variables that a lone MPI adds, no child of this process could start an MPI of its own.
  for (const auto &[name, value] : own_variables())
    if (before.count(name) == 0 && (is_alone || name == "OMPI_MCA_pml"))
      unsetenv(name.c_str());
  for (const auto &[name, value] : before)
    if (is_alone && variable(name.c_str()) != value)
      setenv(name.c_str(), value.c_str(), 1);
  if (std::error_code ignored; !scratch.empty())
    fs::remove_all(scratch, ignored);
}

void MpiEnvironment::suggest(const char *name, const char *value)
{
  setenv(name, value, 0);
}
} // namespace lsweeps
