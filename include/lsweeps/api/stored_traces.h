#pragma once

#include <lsweeps/base/gathers.h>

#include <memory>
#include <string>
#include <vector>

namespace lsweeps
{
class TraceFile;

/// Reads chosen traces of a SEG-Y or SU file, and gives their headers as they are stored. Traces are named by
/// their index in the file, counted from 0, which Gathers::Header::number holds. Every failure throws an
/// InputError that names the file.
class StoredTraces
{
public:
  /// Opens the file at `path`. The `format` is `segy` or `su`, or else it is detected from the content.
  explicit StoredTraces(const std::string &path, FileFormat format = FileFormat::automatic);
  StoredTraces(StoredTraces &&) noexcept;
  StoredTraces &operator=(StoredTraces &&) noexcept;
  ~StoredTraces();

  bool is_su() const;
  bool is_big_endian() const;
  std::size_t traces() const;
  std::size_t samples_per_trace() const;
  /// Returns the bytes before the first trace: SEG-Y's textual, binary and extended textual headers.
  std::string file_header();
  /// Returns the headers of these traces, one after another. Each has 240 bytes, or with the extension
  /// headers of revision 2 a multiple of that.
  std::string headers(const std::vector<std::size_t> &numbers);
  /// Returns the samples of these traces, indexed `[trace][sample]`.
  std::vector<float> samples(const std::vector<std::size_t> &numbers);

private:
  std::unique_ptr<TraceFile> file;
};
} // namespace lsweeps
