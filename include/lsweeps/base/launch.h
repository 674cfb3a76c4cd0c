#pragma once

#include <filesystem>
#include <map>
#include <string>

namespace lsweeps
{
/// What a launcher, such as mpirun or srun, expects of this process. Its variables alone do not tell, since
/// every descendant of a task inherits them, and only one process can take the task's rank.
struct Launch
{
  static Launch of_this_process();

  /// Throws a RunError if the job has several tasks, but MPI_COMM_WORLD has, or would have, this one alone.
  void require_whole_job() const;

  /// How many tasks the job has, and which of them this process belongs to.
  int tasks = 1;
  int task = 0;
  /// Whether MPI should contact the launcher. Otherwise it starts with one rank.
  bool joins = false;
};

/// Whether this process is a copy of its parent, made by fork() with no exec() after it.
bool is_forked();

/// While this lives, the environment is the one in which MPI should start. A lone process hides the launcher
/// from MPI, skips the search for networks, and keeps no scratch folder, since it may end without notice.
class MpiEnvironment
{
public:
  explicit MpiEnvironment(const Launch &launch);
  ~MpiEnvironment();
  MpiEnvironment(const MpiEnvironment &) = delete;
  MpiEnvironment &operator=(const MpiEnvironment &) = delete;

private:
  /// Sets a variable, unless the user has.
  static void suggest(const char *name, const char *value);

  bool is_alone;
  std::map<std::string, std::string> before;
  std::filesystem::path scratch;
};
} // namespace lsweeps
