#include <lsweeps/formats/byte_stream.h>
#include <lsweeps/formats/watched_files.h>

#include <sys/stat.h>

namespace lsweeps
{
namespace
{
/// The time of the last change of status cannot be set back, as that of the content can.
std::string stamp_of(const std::string &path)
{
  struct stat status = {};
  return stat(path.c_str(), &status) != 0 ? ""
                                          : text(status.st_ino, ' ', status.st_size, ' ',
                                                 status.st_ctim.tv_sec, ' ', status.st_ctim.tv_nsec);
}
} // namespace

WatchedFiles::WatchedFiles(std::vector<std::string> files, std::vector<std::uint32_t> sums)
    : paths(std::move(files)), checksums(std::move(sums))
{
  for (const std::string &path : paths)
  {
    stamps.push_back(stamp_of(path));
    if (checksums.size() < paths.size())
      checksums.push_back(ByteStream(path).checksum());
  }
}

void WatchedFiles::check() const
{
  for (std::size_t i = 0; i < paths.size(); ++i)
    if (const std::string stamp = stamp_of(paths[i]); stamp != stamps[i])
    {
      if (stamp.empty() || ByteStream(paths[i]).checksum() != checksums[i])
        refuse_file(paths[i], "the file was ", stamp.empty() ? "removed" : "changed",
                    " during the run. The results so far are of the file as it was: put that back to go on "
                    "with --resume.");
      stamps[i] = stamp;
    }
}
} // namespace lsweeps
