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
  /// A function that returns the next bytes of a stream, and an empty string at its end.
  using Pieces = std::function<std::string()>;

  explicit ByteStream(std::string path);
  /// Opens a member of the archive `path`, whose bytes `next` supplies. They are copied to a temporary file
  /// under TMPDIR.
  ByteStream(std::string path, const Pieces &next);

  const std::string &path() const { return name; }
  bool is_gzipped() const { return file != nullptr || is_copy; }
  /// Returns the unpacked size in bytes. If that exceeds `expected`, it may stop early and return any greater
  /// number. It throws once a file that is compressed several hundredfold has unpacked to more than
  /// `most_if_redundant` bytes.
  std::uint64_t size(double expected = infinity, double most_if_redundant = 1e9);
  /// Returns `length` bytes from `offset` on, or fewer at the end of the file.
  std::string read(std::uint64_t offset, std::size_t length);
  /// Returns exactly `length` bytes from `offset` on, of a file whose size has been checked. Throws if the
  /// file has been cut short since.
  std::string read_exactly(std::uint64_t offset, std::size_t length);
  /// Returns the CRC-32 of the unpacked bytes.
  std::uint32_t checksum();
  /// Returns a function that reads the file piece by piece from its start. That throws if the file unpacks to
  /// a very long run of one byte.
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
  /// The number of backward seeks so far. Each makes a gzipped file unpack from its start again, so after a
  /// few the stream switches to an unpacked copy.
  int steps_back = 0;
};

/// A path under which a library can open a file's unpacked bytes. If that is a temporary copy, the destructor
/// unlinks it, but it stays readable for as long as the library keeps it open.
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
