#include <lsweeps/base/strings.h>
#include <lsweeps/output/directory_lock.h>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>

namespace lsweeps
{
std::optional<std::string> option_that_hides_locks(std::istream &mounts, dev_t device)
{
  const std::string numbers = text(major(device), ":", minor(device));
  // By proc(5), the third field is the device, and the last holds the file system's own options.
  for (std::string line; std::getline(mounts, line);)
    if (const std::vector<std::string_view> fields = split(line, ' ');
        fields.size() > 3 && fields[2] == numbers)
      for (const std::string_view option : split(fields.back(), ','))
        // The last is Lustre's; for the others see nfs(5).
        if (option == "nolock" || option == "local_lock=all" || option == "local_lock=posix" ||
            option == "localflock")
          return std::string(option);
  return std::nullopt;
}

DirectoryLock::DirectoryLock(const std::filesystem::path &directory)
    : path(directory / ".lsweeps.lock"), of_directory(open(directory.c_str(), O_RDONLY | O_CLOEXEC))
{
  // Release 1.0 locks the directory itself, which NFS tells no other host.
  if (flock(of_directory, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    state = State::taken_by_another;
  // It does tell of a lock on the bytes of a file that is open for writing; see fcntl(2) and nfs(5).
  for (int attempt = 0; attempt < 10 && state == State::unknown; ++attempt)
  {
    close(of_file);
    of_file = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    struct flock whole = {};
    whole.l_type = F_WRLCK;
    if (fcntl(of_file, F_OFD_SETLK, &whole) != 0)
    {
      state = errno == EAGAIN || errno == EACCES ? State::taken_by_another : State::unknown;
      return;
    }
    // The run before may have removed the file just now.
    struct stat ours = {};
    struct stat named = {};
    if (fstat(of_file, &ours) == 0 && stat(path.c_str(), &named) == 0 && ours.st_ino == named.st_ino)
      state = State::held;
  }
}

std::optional<std::string> DirectoryLock::weakness() const
{
  struct stat file = {};
  if (state == State::unknown || fstat(of_file, &file) != 0)
    return "has no locks, so nothing keeps another run out of it.";
  std::ifstream mounts("/proc/self/mountinfo");
  if (const std::optional<std::string> option = option_that_hides_locks(mounts, file.st_dev))
    return text("is mounted with '", *option, "', so nothing keeps a run on another host out of it.");
  return std::nullopt;
}

DirectoryLock::~DirectoryLock()
{
  if (state != State::taken_by_another)
    unlink(path.c_str());
  close(of_file);
  close(of_directory);
}
} // namespace lsweeps
