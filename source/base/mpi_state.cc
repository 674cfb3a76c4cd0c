#include <lsweeps/base/errors.h>
#include <lsweeps/base/launch.h>
#include <lsweeps/base/mpi_state.h>
#include <lsweeps/base/shared_library.h>

namespace lsweeps
{
namespace
{
int size_of(MPI_Comm comm)
{
  int ranks = 1;
  MPI_Comm_size(comm, &ranks);
  return ranks;
}

/// Whenever MPI waits, even on a communicator of one rank, it polls all its connections. A forked child
/// shares those with its parent, and would consume the parent's messages. The standard has no remedy, so this
/// empties Open MPI's list of what to poll. It tells whether that was possible.
bool stop_polling_other_ranks()
{
  // These belong to Open MPI's runtime, and are null with another MPI. Version 5 hides the first. They are
  // no weak references, since libmpi refers to them too, and GNU ld then takes them for missing.
  const auto opal_progress_finalize = loaded_function<int (*)()>("opal_progress_finalize");
  const auto opal_progress_init = loaded_function<int (*)()>("opal_progress_init");
  const auto opal_progress_set_event_flag = loaded_function<int (*)(int)>("opal_progress_set_event_flag");
  if (opal_progress_init == nullptr || opal_progress_set_event_flag == nullptr)
    return false;
  if (opal_progress_finalize != nullptr)
    opal_progress_finalize();
  opal_progress_set_event_flag(0);
  return opal_progress_init() == 0;
}

/// Null if there is none.
const char *obstacle_to(MPI_Comm comm)
{
  if (mpi_has_ended())
    return "MPI has been finalized, and cannot start again.";
  if (!is_forked() || size_of(MPI_COMM_WORLD) == 1)
    return nullptr;
  static const bool is_cut_off = stop_polling_other_ranks();
  if (!is_cut_off)
    return "with this MPI, a process that was forked from one of several ranks cannot work. Start it by "
           "spawn.";
  return size_of(comm) == 1 ? nullptr
                            : "a forked process is no rank of its parent's communicator. Leave out comm, so "
                              "that it works alone.";
}
} // namespace

bool mpi_has_ended()
{
  int has_ended = 0;
  MPI_Finalized(&has_ended);
  return has_ended != 0;
}

bool can_use(MPI_Comm comm)
{
  return obstacle_to(comm) == nullptr;
}

void require_usable(MPI_Comm comm)
{
  if (const char *obstacle = obstacle_to(comm))
    throw RunError(obstacle);
}
} // namespace lsweeps
