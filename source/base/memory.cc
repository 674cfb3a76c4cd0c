#include <lsweeps/base/memory.h>

#include <malloc.h>
#include <sys/mman.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <limits>
#include <new>
#include <string>
#include <utility>

namespace lsweeps
{
namespace
{
constexpr double unlimited = std::numeric_limits<double>::infinity();

/// The number after `key` in a file of the kernel's, or its first number for an empty key.
double kernel_figure(const std::filesystem::path &file, const std::string &key, double fallback)
{
  std::ifstream stream(file);
  for (std::string word; !key.empty() && stream >> word && word != key;)
  {
  }
  double value = 0;
  return stream >> value ? value : fallback;
}

/// The least room under any limit on this process's control group and its parents, in either version of
/// cgroups.
double room_in_control_group()
{
  double room = unlimited;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);)
  {
    const bool unified = line.rfind("0::", 0) == 0;
    if (!unified && line.find(":memory:") == std::string::npos)
      continue;
    const std::filesystem::path root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    for (std::filesystem::path group = line.substr(line.find('/') + 1);; group = group.parent_path())
    {
      room =
          std::min(room, kernel_figure(root / group / (unified ? "memory.max" : "memory.limit_in_bytes"), "",
                                       unlimited) -
                             kernel_figure(root / group / "memory.stat", unified ? "anon" : "total_rss", 0));
      if (!group.has_relative_path())
        break;
    }
  }
  return room;
}
} // namespace

double resident_memory()
{
  return 1024 * kernel_figure("/proc/self/status", "VmRSS:", 0);
}

double peak_memory()
{
  return 1024 * kernel_figure("/proc/self/status", "VmHWM:", 0);
}

double free_memory()
{
  return std::min(1024 * kernel_figure("/proc/meminfo", "MemAvailable:", unlimited), room_in_control_group());
}

void trim_heap()
{
  malloc_trim(0);
}

Pages::~Pages()
{
  if (address != nullptr)
    munmap(address, capacity);
}

Pages::Pages(Pages &&other) noexcept
    : address(std::exchange(other.address, nullptr)), capacity(std::exchange(other.capacity, 0)),
      touched(std::exchange(other.touched, 0))
{
}

void Pages::reserve(std::size_t bytes)
{
  if (bytes > capacity)
    remap(std::max(bytes, capacity + capacity / 2));
}

void Pages::touch(std::size_t bytes)
{
  constexpr std::size_t step = 1 << 18;
  if (bytes <= touched)
    return;
  const std::size_t end = (bytes + step - 1) / step * step;
  reserve(end);
#ifdef MADV_POPULATE_WRITE
  // Advice only: an older kernel refuses it, to no harm.
  madvise(address + touched, end - touched, MADV_POPULATE_WRITE);
#endif
  touched = end;
}

void Pages::shrink(std::size_t bytes)
{
  if (bytes < capacity)
    remap(std::max<std::size_t>(bytes, 1));
}

void Pages::remap(std::size_t bytes)
{
  auto *mapped = static_cast<std::byte *>(
      address == nullptr ? mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
                         : mremap(address, capacity, bytes, MREMAP_MAYMOVE));
  if (mapped == MAP_FAILED) // NOLINT(performance-no-int-to-ptr): the system's macro
    throw std::bad_alloc();
  address = mapped;
  capacity = bytes;
}
} // namespace lsweeps
