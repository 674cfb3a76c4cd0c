#pragma once

#include <sys/types.h>

#include <filesystem>
#include <istream>
#include <optional>
#include <string>

namespace lsweeps
{
/// Returns the mount option, if there is one, that makes record locks on `device` invisible to other hosts,
/// such as NFS's "nolock". `mounts` has the format of /proc/self/mountinfo.
std::optional<std::string> option_that_hides_locks(std::istream &mounts, dev_t device);

/// A lock that keeps other runs, on any host, out of a directory. The system releases it when the process
/// ends.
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

  /// Returns the reason, if there is one, why the lock may fail to keep another run out. The text completes a
  /// sentence that begins with "the file system".
  std::optional<std::string> weakness() const;

  State state = State::unknown;

private:
  std::filesystem::path path;
  /// The file descriptors of the directory and of the lock file in it, both of which are locked.
  int of_directory;
  int of_file = -1;
};
} // namespace lsweeps
