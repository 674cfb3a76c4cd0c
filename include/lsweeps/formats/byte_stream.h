#pragma once

#include <lsweeps/base/errors.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/base/types.h>

#include <fstream>
#include <functional>
#include <memory>
#include <optional>

struct gzFile_s;

namespace lsweeps
{
/// The bytes of an input file, unpacked if it is gzipped. Every failure is an InputError that names the file.
class ByteStream
{
public:
  /// How many bytes are unpacked at a time.
  static constexpr std::size_t piece = 1 << 20;
  /// Gives the next bytes, and none at the end.
  using Pieces = std::function<std::string()>;

  explicit ByteStream(std::string path);
  /// A member of the archive `path`. It is copied under TMPDIR.
  ByteStream(std::string path, const Pieces &next);

  const std::string &path() const { return name; }
  bool is_gzipped() const { return file != nullptr || is_copy; }
  /// Of the unpacked bytes; or some greater number than `expected`, if there are more. Refuses a file that is
  /// packed several hundredfold once it passes `most_if_redundant`.
  std::uint64_t size(double expected = infinity, double most_if_redundant = 1e9);
  /// At most `length` bytes from `offset` on: fewer at the end of the file.
  std::string read(std::uint64_t offset, std::size_t length);
  /// Of a file whose size was checked before.
  std::string read_exactly(std::uint64_t offset, std::size_t length);
  /// A checksum of the unpacked bytes.
  std::uint32_t checksum();
  /// From the start. Refuses a file that unpacks to a long run of one byte.
  Pieces pieces();

private:
  struct Close
  {
    void operator()(gzFile_s *file) const;
  };

  std::string inflate(std::uint64_t offset, std::size_t length);
  Pieces guarded(Pieces next) const;
  void read_from_copy(const Pieces &next);

  std::string name;
  std::unique_ptr<gzFile_s, Close> file;
  std::ifstream plain;
  bool is_copy = false;
  std::optional<std::uint64_t> unpacked_size;
  /// Each step back in a gzipped file starts its unpacking again.
  int steps_back = 0;
};

/// A name under which a library can open a file's unpacked bytes. A temporary copy loses its name when this
/// object ends, and lives on for as long as the library keeps it open.
class UnpackedFile
{
public:
  explicit UnpackedFile(ByteStream &stream);
  UnpackedFile(const std::string &origin, const ByteStream::Pieces &next);
  ~UnpackedFile();
  UnpackedFile(const UnpackedFile &) = delete;
  UnpackedFile &operator=(const UnpackedFile &) = delete;

  const char *path() const { return name.c_str(); }

private:
  void copy(const std::string &origin, const ByteStream::Pieces &next);

  std::string name;
  bool temporary = false;
};
} // namespace lsweeps
