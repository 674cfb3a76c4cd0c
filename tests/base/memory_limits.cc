// The limits of control groups, on made-up copies of the kernel's files.

#include <lsweeps/base/limits.h>

#include <filesystem>
#include <fstream>
#include <iostream>
#include <map>

namespace
{
void print_free_memory(const std::string &name, std::map<std::string, std::string> files)
{
  const std::filesystem::path root = "system";
  std::filesystem::remove_all(root);
  files["proc/meminfo"] = "MemTotal: 20 kB\nMemAvailable: 10 kB\n";
  for (const auto &[path, contents] : files)
  {
    std::filesystem::create_directories((root / path).parent_path());
    std::ofstream(root / path) << contents;
  }
  std::ofstream("output", std::ios::app) << name << ": " << lsweeps::free_memory(root) << '\n';
}
} // namespace

int main()
{
  print_free_memory("no control group", {});
  print_free_memory("memory.high of a parent, less what is in use",
                    {{"proc/self/cgroup", "0::/job/step\n"},
                     {"sys/fs/cgroup/job/step/memory.max", "max\n"},
                     {"sys/fs/cgroup/job/memory.max", "9000\n"},
                     {"sys/fs/cgroup/job/memory.high", "7000\n"},
                     {"sys/fs/cgroup/job/memory.stat", "file 5\nanon 1000\n"}});
  print_free_memory("controllers mounted together",
                    {{"proc/self/cgroup", "4:pids:/\n3:cpu,memory:/job\n"},
                     {"sys/fs/cgroup/cpu,memory/job/memory.limit_in_bytes", "5000\n"}});
  print_free_memory("the same behind a link of one name",
                    {{"proc/self/cgroup", "3:memory,cpu:/job\n"},
                     {"sys/fs/cgroup/memory/job/memory.limit_in_bytes", "4000\n"}});
}
