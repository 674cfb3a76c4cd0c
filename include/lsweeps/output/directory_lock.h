#pragma once

#include <sys/types.h>

#include <filesystem>
#include <istream>
#include <optional>
#include <string>

namespace lsweeps
{
/// The option, if any, by which the mount of a device tells no other host of its record locks. `mounts` has
/// the form of /proc/self/mountinfo.
std::optional<std::string> option_that_hides_locks(std::istream &mounts, dev_t device);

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

  /// Why another run could get in all the same, in words that follow "the file system".
  std::optional<std::string> weakness() const;

  State state = State::unknown;

private:
  std::filesystem::path path;
  int of_directory;
  int of_file = -1;
};
} // namespace lsweeps
