#pragma once

#include <lsweeps/base/errors.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/base/types.h>

#include <fstream>
#include <memory>
#include <optional>

struct gzFile_s;

namespace lsweeps
{
/// The bytes of an input file, unpacked if it is gzipped. Every failure is an InputError that names the file.
class ByteStream
{
public:
  explicit ByteStream(std::string path);

  const std::string &path() const { return name; }
  bool is_gzipped() const { return gzipped; }
  /// Of the unpacked bytes.
  std::uint64_t size();
  /// At most `length` bytes from `offset` on: fewer at the end of the file.
  std::string read(std::uint64_t offset, std::size_t length);
  /// A checksum of the unpacked bytes.
  std::uint32_t checksum();

private:
  struct Close
  {
    void operator()(gzFile_s *file) const;
  };

  std::string name;
  std::unique_ptr<gzFile_s, Close> file;
  std::ifstream plain;
  bool gzipped = false;
  std::optional<std::uint64_t> unpacked_size;
};

/// A name under which a library can open a file's unpacked bytes. A temporary copy loses its name when this
/// object ends, and lives on for as long as the library keeps it open.
class UnpackedFile
{
public:
  explicit UnpackedFile(ByteStream &stream);
  ~UnpackedFile();
  UnpackedFile(const UnpackedFile &) = delete;
  UnpackedFile &operator=(const UnpackedFile &) = delete;

  const char *path() const { return name.c_str(); }

private:
  std::string name;
  bool temporary;
};
} // namespace lsweeps
