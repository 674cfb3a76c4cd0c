#include <lsweeps/base/errors.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/base/whole_file.h>

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

namespace lsweeps
{
WholeFile::WholeFile(std::filesystem::path target)
    : path(std::move(target)), unfinished(text(path.string(), unfinished_suffix)),
      file(std::fopen(unfinished.c_str(), "wb"))
{
  if (file == nullptr)
    fail();
}

WholeFile::~WholeFile()
{
  if (file != nullptr)
    std::fclose(file);
  std::error_code already_renamed;
  std::filesystem::remove(unfinished, already_renamed);
}

void WholeFile::write(std::string_view bytes)
{
  if (!bytes.empty() && std::fwrite(bytes.data(), 1, bytes.size(), file) != bytes.size())
    fail();
}

void WholeFile::reserve(std::size_t bytes)
{
  errno = posix_fallocate(fileno(file), 0, off_t(bytes));
  if (errno != 0)
    fail();
}

void WholeFile::flush()
{
  if (std::fflush(file) != 0 || fsync(fileno(file)) != 0)
    fail();
}

void WholeFile::commit()
{
  flush();
  if (std::fclose(std::exchange(file, nullptr)) != 0 || std::rename(unfinished.c_str(), path.c_str()) != 0)
    fail();
}

void WholeFile::fail() const
{
  throw RunError(text("cannot write '", path.string(), "': ", std::strerror(errno), "."));
}

void write_whole_file(const std::filesystem::path &path, std::string_view contents)
{
  WholeFile file(path);
  file.write(contents);
  file.commit();
}
} // namespace lsweeps
