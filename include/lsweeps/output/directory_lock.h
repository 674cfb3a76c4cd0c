#pragma once

#include <filesystem>

namespace lsweeps
{
/// Keeps other runs out of a directory, from any host. The system frees it when the process ends.
class DirectoryLock
{
public:
  enum class State
  {
    held,
    taken_by_another,
    /// The file system has no locks.
    unknown
  };

  explicit DirectoryLock(const std::filesystem::path &directory);
  ~DirectoryLock();
  DirectoryLock(const DirectoryLock &) = delete;
  DirectoryLock &operator=(const DirectoryLock &) = delete;

  State state = State::unknown;

private:
  std::filesystem::path path;
  int of_directory;
  int of_file = -1;
};
} // namespace lsweeps
