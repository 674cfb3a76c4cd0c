#pragma once

#include <lsweeps/base/types.h>

#include <cstdio>
#include <filesystem>
#include <functional>
#include <string_view>

namespace lsweeps
{
/// A file that appears whole or not at all: it is written under another name and renamed by commit().
/// Every failure is a RunError that names the file and the system's reason.
class WholeFile
{
public:
  static constexpr std::string_view unfinished_suffix = ".unfinished";

  explicit WholeFile(std::filesystem::path target);
  ~WholeFile();
  WholeFile(const WholeFile &) = delete;
  WholeFile &operator=(const WholeFile &) = delete;

  void write(std::string_view bytes);
  template <typename T>
  void write_values(Span<const T> values)
  {
    write({reinterpret_cast<const char *>(values.data()), values.size() * sizeof(T)});
  }
  /// Returns the temporary path, for a library that opens the file by name to write it.
  const std::filesystem::path &unfinished_path() const { return unfinished; }
  /// Allocates the first `bytes` of the file on the disk, so that writing them cannot fail for lack of space.
  void reserve(std::size_t bytes);
  void flush();
  void commit();
  /// Throws a RunError for the failure that errno describes.
  [[noreturn]] void fail() const;

private:
  std::filesystem::path path;
  std::filesystem::path unfinished;
  std::FILE *file = nullptr;
};

void write_whole_file(const std::filesystem::path &path, std::string_view contents);
} // namespace lsweeps
