#include <lsweeps/formats/byte_stream.h>

#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>

namespace lsweeps
{
namespace
{
constexpr std::size_t piece = 1 << 20;

template <typename Visit>
void for_pieces(ByteStream &stream, const Visit &visit)
{
  for (std::uint64_t offset = 0;; offset += piece)
  {
    const std::string bytes = stream.read(offset, piece);
    visit(bytes);
    if (bytes.size() < piece)
      return;
  }
}
} // namespace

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
  file.reset(gzopen(name.c_str(), "rb"));
  if (!file)
    refuse_file(name, "cannot open the file: ", std::strerror(errno), ".");
  // Raw numbers can begin with gzip's two magic bytes by chance, so its method and its spare flags must fit
  // too.
  std::array<char, 4> start{};
  std::ifstream(name, std::ios::binary).read(start.data(), start.size());
  gzipped = start[0] == '\x1f' && start[1] == '\x8b' && start[2] == 8 && (start[3] & 0xe0) == 0;
  if (!gzipped)
  {
    file.reset();
    plain.open(name, std::ios::binary);
  }
}

std::uint64_t ByteStream::size()
{
  if (!gzipped)
    return std::filesystem::file_size(name);
  if (!unpacked_size)
  {
    std::uint64_t total = 0;
    for_pieces(*this, [&](const std::string &bytes) { total += bytes.size(); });
    unpacked_size = total;
  }
  return *unpacked_size;
}

std::string ByteStream::read(std::uint64_t offset, std::size_t length)
{
  std::string bytes(length, '\0');
  if (!gzipped)
  {
    plain.clear();
    plain.seekg(std::streamoff(offset));
    plain.read(bytes.data(), std::streamsize(length));
    if (plain.bad())
      refuse_file(name, "cannot read the file: ", std::strerror(errno), ".");
    bytes.resize(plain.gcount());
    return bytes;
  }
  if (gzseek(file.get(), z_off_t(offset), SEEK_SET) >= 0)
    bytes.resize(gzfread(bytes.data(), 1, length, file.get()));
  int error = Z_OK;
  gzerror(file.get(), &error);
  if (error != Z_OK)
    refuse_file(name, "the gzip data are ", error == Z_BUF_ERROR ? "cut short" : "damaged",
                ". Copy the file again.");
  return bytes;
}

std::uint32_t ByteStream::checksum()
{
  uLong sum = 0;
  for_pieces(*this, [&](const std::string &bytes)
             { sum = crc32_z(sum, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size()); });
  return std::uint32_t(sum);
}

UnpackedFile::UnpackedFile(ByteStream &stream) : name(stream.path()), temporary(stream.is_gzipped())
{
  if (!temporary)
    return;
  const auto fail = [&]
  {
    throw RunError(text("cannot unpack '", stream.path(), "' to '", name, "': ", std::strerror(errno),
                        ". Set TMPDIR to a directory with room."));
  };
  name = std::filesystem::temp_directory_path() / "lsweeps-XXXXXX";
  const int descriptor = mkstemp(name.data());
  if (descriptor < 0 || close(descriptor) != 0)
    fail();
  try
  {
    std::ofstream copy(name, std::ios::binary);
    for_pieces(stream,
               [&](const std::string &bytes)
               {
                 if (!(copy << bytes << std::flush))
                   fail();
               });
  }
  catch (...)
  {
    unlink(name.c_str());
    throw;
  }
}

UnpackedFile::~UnpackedFile()
{
  if (temporary)
    unlink(name.c_str());
}
} // namespace lsweeps
