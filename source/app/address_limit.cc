#include <lsweeps/app/address_limit.h>
#include <lsweeps/app/program.h>
#include <lsweeps/base/blas.h>

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <string_view>
#include <tuple>

namespace lsweeps
{
namespace
{
bool is_address_space_limited()
{
  rlimit all{};
  rlimit data{};
  return getrlimit(RLIMIT_AS, &all) == 0 && getrlimit(RLIMIT_DATA, &data) == 0 &&
         (all.rlim_cur != RLIM_INFINITY || data.rlim_cur != RLIM_INFINITY);
}

bool has_room_to_start()
{
  // MPI crashes if it cannot load its parts.
  constexpr std::size_t bytes = blas_buffer_bytes + (std::size_t(100) << 20);
  auto *const room =
      mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return room != MAP_FAILED && munmap(room, bytes) == 0;
}

/// The entry that begins with `start`, or the null pointer at the end.
char **entry_of(char **environment, std::string_view start)
{
  while (*environment != nullptr && std::string_view(*environment).substr(0, start.size()) != start)
    ++environment;
  return environment;
}
} // namespace

void prepare_for_address_limit(char **arguments, char **environment)
{
  if (!is_address_space_limited())
    return;
  if (!has_room_to_start())
  {
    constexpr std::string_view message =
        "Error: the run does not fit in memory: the libraries nearly fill the limit on its "
        "address space (ulimit -v or -d). Raise that limit.\n";
    if (const char *rank = *entry_of(environment, "PMIX_RANK=");
        rank == nullptr || rank == std::string_view("PMIX_RANK=0"))
      std::ignore = write(STDERR_FILENO, message.data(), message.size());
    _exit(int(ExitStatus::bad_input));
  }
  std::string one_thread = "OPENBLAS_NUM_THREADS=1";
  // The threads of MPI would each reserve a heap of 64 MB.
  std::string one_heap = "MALLOC_ARENA_MAX=1";
  char **const threads = entry_of(environment, "OPENBLAS_NUM_THREADS=");
  if (*threads != nullptr && *threads == one_thread)
    return;
  std::vector<char *> changed{one_thread.data()};
  if (*entry_of(environment, "MALLOC_ARENA_MAX=") == nullptr)
    changed.push_back(one_heap.data());
  for (char **entry = environment; *entry != nullptr; ++entry)
    if (entry != threads)
      changed.push_back(*entry);
  changed.push_back(nullptr);
  execve("/proc/self/exe", arguments, changed.data());
}
} // namespace lsweeps
