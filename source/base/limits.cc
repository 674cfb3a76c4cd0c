#include <lsweeps/base/limits.h>

#include <sched.h>
#include <sys/resource.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <limits>
#include <string>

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

/// The least figure(folder, is_version_2) of this process's control group and its parents.
template <typename Figure>
double least_in_control_groups(const std::filesystem::path &system, const std::string &controller,
                               const Figure &figure)
{
  double least = unlimited;
  std::ifstream groups(system / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);)
  {
    // A line is number:controllers:path, and version 2 lists no controllers.
    const std::size_t first = line.find(':') + 1;
    const std::size_t last = line.find(':', first);
    const std::string controllers = line.substr(first, last - first);
    if (last == std::string::npos ||
        (!controllers.empty() && ("," + controllers + ",").find("," + controller + ",") == std::string::npos))
      continue;
    const std::filesystem::path root = system / "sys/fs/cgroup" / controllers;
    // Controllers that are mounted together may be listed in another order than their folder's name has.
    const std::filesystem::path by_name = system / "sys/fs/cgroup" / (controllers.empty() ? "" : controller);
    for (auto group = std::filesystem::path(line.substr(last + 1)).relative_path();;
         group = group.parent_path())
    {
      least = std::min(
          {least, figure(root / group, controllers.empty()), figure(by_name / group, controllers.empty())});
      if (!group.has_relative_path())
        break;
    }
  }
  return least;
}

double room_in(const std::filesystem::path &group, bool is_version_2)
{
  // Beyond memory.high the kernel slows a process to a crawl.
  return std::min(
             kernel_figure(group / (is_version_2 ? "memory.max" : "memory.limit_in_bytes"), "", unlimited),
             kernel_figure(group / "memory.high", "", unlimited)) -
         kernel_figure(group / "memory.stat", is_version_2 ? "anon" : "total_rss", 0);
}

double quota_of(const std::filesystem::path &group, bool is_version_2)
{
  double quota = 0;
  double period = 0;
  if (is_version_2)
    std::ifstream(group / "cpu.max") >> quota >> period;
  else
  {
    quota = kernel_figure(group / "cpu.cfs_quota_us", "", 0);
    period = kernel_figure(group / "cpu.cfs_period_us", "", 0);
  }
  return quota > 0 && period > 0 ? quota / period : unlimited;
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

double free_memory(const std::string &root)
{
  return std::min(1024 *
                      kernel_figure(std::filesystem::path(root) / "proc/meminfo", "MemAvailable:", unlimited),
                  least_in_control_groups(root, "memory", room_in));
}

double free_address_space()
{
  double room = unlimited;
  for (const auto &[resource, key] : {std::pair(RLIMIT_AS, "VmSize:"), {RLIMIT_DATA, "VmData:"}})
    if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
      room = std::min(room, double(limit.rlim_cur) - 1024 * kernel_figure("/proc/self/status", key, 0));
  return room;
}

std::vector<int> allowed_cores()
{
  constexpr int most_cores = 8192;
  std::array<cpu_set_t, most_cores / CPU_SETSIZE> sets{};
  const bool is_known = sched_getaffinity(0, sizeof sets, sets.data()) == 0;
  std::vector<int> cores;
  for (int core = 0; core < most_cores; ++core)
    if (is_known ? CPU_ISSET_S(core, sizeof sets, sets.data()) : core == 0)
      cores.push_back(core);
  return cores;
}

double core_quota()
{
  return least_in_control_groups("/", "cpu", quota_of);
}
} // namespace lsweeps
