#pragma once

#include <filesystem>
#include <map>
#include <string>

namespace lsweeps
{
/// Describes the part that this process has in a job started by a launcher, such as mpirun or srun. The
/// launcher's environment variables alone do not settle that, since every descendant of a task inherits them,
/// and only one process can take the task's rank.
struct Launch
{
  static Launch of_this_process();

  /// Throws a RunError if the job has several tasks, but MPI_COMM_WORLD holds only this process, or would do
  /// so once MPI is started.
  void require_whole_job() const;

  /// How many tasks the job has, and which of them this process belongs to.
  int tasks = 1;
  int task = 0;
  /// Whether MPI should contact the launcher. Otherwise it starts with one rank.
  bool joins = false;
};

/// Returns whether this process is a copy of its parent, made by fork() with no exec() after it.
bool is_forked();

/// Sets the environment variables with which MPI should start, and restores them when it is destroyed. For a
/// process that runs alone, they hide the launcher from MPI, skip the search for networks, and leave no
/// scratch folder, since the process may end without cleaning up.
class MpiEnvironment
{
public:
  explicit MpiEnvironment(const Launch &launch);
  ~MpiEnvironment();
  MpiEnvironment(const MpiEnvironment &) = delete;
  MpiEnvironment &operator=(const MpiEnvironment &) = delete;

private:
  /// Sets an environment variable, unless the user has set it already.
  static void suggest(const char *name, const char *value);

  bool is_alone;
  std::map<std::string, std::string> before;
  std::filesystem::path scratch;
};
} // namespace lsweeps
