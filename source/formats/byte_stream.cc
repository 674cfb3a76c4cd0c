#include <lsweeps/base/memory.h>
#include <lsweeps/formats/byte_stream.h>

#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <cstring>
#include <filesystem>

namespace lsweeps
{
void ByteStream::Close::operator()(gzFile_s *file) const
{
  gzclose(file);
}

ByteStream::ByteStream(std::string path) : name(std::move(path))
{
  std::error_code unknown;
  const auto status = std::filesystem::status(name, unknown);
  if (std::filesystem::exists(status) && !std::filesystem::is_regular_file(status))
    refuse_file(name, "this is a directory or a device. Name a file.");
  plain.open(name, std::ios::binary);
  if (!plain)
    refuse_file(name, "cannot open the file: ", std::strerror(errno), ".");
  // Raw numbers can begin with gzip's two magic bytes by chance, so its method and its spare flags must fit
  // too.
  if (const std::string start = read(0, 4);
      start.size() == 4 && starts_with(start, "\x1f\x8b\x08") && (start[3] & 0xe0) == 0)
    file.reset(gzopen(name.c_str(), "rb"));
  else
    unpacked_size = std::filesystem::file_size(name, unknown);
  if (!file && !unpacked_size)
    refuse_file(name, "cannot open the file: ", std::strerror(errno), ".");
}

ByteStream::ByteStream(std::string path, const Pieces &next) : name(std::move(path))
{
  read_from_copy(guarded(next));
}

void ByteStream::read_from_copy(const Pieces &next)
{
  const UnpackedFile copy(name, next);
  plain = std::ifstream(copy.path(), std::ios::binary);
  unpacked_size = std::filesystem::file_size(copy.path());
  file.reset();
  is_copy = true;
}

ByteStream::Pieces ByteStream::guarded(Pieces next) const
{
  return [this, next = std::move(next), run = 0.]() mutable
  {
    std::string bytes = next();
    run = bytes.size() == piece && bytes.find_first_not_of(bytes[0]) == std::string::npos ? run + piece : 0;
    if (run > 256 * megabyte)
      refuse_file(name, "it unpacks to over 256 MB of one byte in a row. If that is meant, unpack it first.");
    return bytes;
  };
}

ByteStream::Pieces ByteStream::pieces()
{
  Pieces next = [this, offset = std::uint64_t(0)]() mutable
  {
    std::string bytes = file ? inflate(offset, piece) : read(offset, piece);
    offset += bytes.size();
    return bytes;
  };
  return file ? guarded(next) : next;
}

std::uint64_t ByteStream::size(double expected, double most_if_redundant)
{
  if (unpacked_size)
    return *unpacked_size;
  constexpr double redundant = 400;
  std::uint64_t total = 0;
  const Pieces next = pieces();
  for (std::size_t length = next().size(); length > 0; length = next().size())
  {
    if (total += length; double(total) > expected + piece)
      return total;
    if (double(total) > std::max(most_if_redundant, redundant * double(gzoffset(file.get()))))
      refuse_file(name, "it unpacks to over ", rounded(double(total) / megabyte), " MB, at over ", redundant,
                  " times its size. If that is meant, unpack it first.");
  }
  unpacked_size = total;
  return total;
}

std::string ByteStream::inflate(std::uint64_t offset, std::size_t length)
{
  std::string bytes(length, '\0');
  if (gzseek(file.get(), z_off_t(offset), SEEK_SET) >= 0)
    bytes.resize(gzfread(bytes.data(), 1, length, file.get()));
  int error = Z_OK;
  gzerror(file.get(), &error);
  if (error != Z_OK)
    refuse_file(name, "the gzip data are ", error == Z_BUF_ERROR ? "cut short" : "damaged",
                ". Copy the file again.");
  return bytes;
}

std::string ByteStream::read(std::uint64_t offset, std::size_t length)
{
  constexpr int most_steps_back = 3;
  if (file && offset > piece && z_off_t(offset) < gztell(file.get()) && ++steps_back > most_steps_back)
    read_from_copy(pieces());
  if (file)
    return inflate(offset, length);
  std::string bytes(length, '\0');
  plain.clear();
  plain.seekg(std::streamoff(offset));
  plain.read(bytes.data(), std::streamsize(length));
  if (plain.bad())
    refuse_file(name, "cannot read the file: ", std::strerror(errno), ".");
  bytes.resize(plain.gcount());
  return bytes;
}

std::string ByteStream::read_exactly(std::uint64_t offset, std::size_t length)
{
  std::string bytes = read(offset, length);
  if (bytes.size() != length)
    refuse_file(name, "the file was cut short while it was being read.");
  return bytes;
}

std::uint32_t ByteStream::checksum()
{
  uLong sum = 0;
  const Pieces next = pieces();
  for (std::string bytes = next(); !bytes.empty(); bytes = next())
    sum = crc32_z(sum, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size());
  return std::uint32_t(sum);
}

UnpackedFile::UnpackedFile(ByteStream &stream) : name(stream.path())
{
  if (stream.is_gzipped())
    copy(stream.path(), stream.pieces());
}

UnpackedFile::UnpackedFile(const std::string &origin, const ByteStream::Pieces &next)
{
  copy(origin, next);
}

void UnpackedFile::copy(const std::string &origin, const ByteStream::Pieces &next)
{
  const auto fail = [&]
  {
    throw RunError(text("cannot unpack '", origin, "' to '", name, "': ", std::strerror(errno),
                        ". Set TMPDIR to a directory with room."));
  };
  name = std::filesystem::temp_directory_path() / "lsweeps-XXXXXX";
  const int descriptor = mkstemp(name.data());
  if (descriptor < 0 || close(descriptor) != 0)
    fail();
  try
  {
    std::ofstream stream(name, std::ios::binary);
    for (std::string bytes = next(); !bytes.empty(); bytes = next())
      if (!(stream << bytes << std::flush))
        fail();
  }
  catch (...)
  {
    unlink(name.c_str());
    throw;
  }
  temporary = true;
}

UnpackedFile::~UnpackedFile()
{
  if (temporary)
    unlink(name.c_str());
}
} // namespace lsweeps
