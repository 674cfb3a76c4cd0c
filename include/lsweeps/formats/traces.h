#pragma once

#include <lsweeps/formats/binary_array.h>

namespace lsweeps
{
/// A field of a header in the SEG-Y standard: its first byte, counted from 1, its size and its type.
struct HeaderField
{
  std::size_t first_byte;
  int bytes;
  NumberType::Kind kind = NumberType::Kind::unsigned_integer;

  /// Returns the field's value, or zero if `header` ends before the field does.
  double read(std::string_view header, ByteOrder order) const;
};

inline constexpr std::size_t trace_header_bytes = 240;
inline constexpr HeaderField samples_in_trace{115, 2};

/// Where the traces of a SEG-Y or SU file lie, and how their samples are stored.
struct TraceLayout
{
  std::uint64_t begin = 0;
  std::uint64_t end = 0;
  std::size_t header_bytes = trace_header_bytes;
  std::size_t samples = 0;
  NumberType type{NumberType::Kind::floating, 4, ByteOrder::big};
  /// Whether the samples are IBM hexadecimal floats. `type` then reads their bits as an unsigned integer.
  bool is_ibm = false;
  /// Whether the headers hold inline and crossline numbers, in the bytes that SU has for its steps.
  bool numbers_lines = true;
  /// The sample interval in microseconds, or zero, and whether positions are in feet. Both come from the
  /// file's header.
  double interval = 0;
  bool is_in_feet = false;
  /// SEG-Y's major revision, from 0 to 2.
  int revision = 0;
  /// Whether a Layout stanza defines custom fields for the trace headers.
  bool redefines_headers = false;

  std::uint64_t trace_bytes() const { return header_bytes + samples * type.bytes; }
  /// Returns whether a whole number of traces fills the bytes between `begin` and `end`.
  bool fits() const { return samples > 0 && end > begin && (end - begin) % trace_bytes() == 0; }
  /// Returns the number of traces. Throws an InputError that names `path` unless fits() holds.
  std::size_t traces(const std::string &path) const;
  /// Returns the samples of one trace, given its `stored` bytes including the header.
  std::vector<double> decode(std::string_view stored) const;
};

/// These determine the layout of a SEG-Y and of an SU file. `stated` is the user's parameter Samples, or
/// empty.
TraceLayout segy_layout(ByteStream &stream, const std::vector<int> &stated);
TraceLayout su_layout(ByteStream &stream);
/// Returns whether a file seems to start with SU traces, in either byte order. The format has no signature.
bool has_su_traces(ByteStream &stream);
/// Returns whether the field for SEG-Y's sample format holds a plausible code. That is a hint, and not a
/// proof.
bool has_segy_format_code(ByteStream &stream);
/// Returns Trace Header Extension 1 from among the headers of a trace, or an empty view if it is absent.
std::string_view first_extension(std::string_view headers);

/// Opens the traces as an array, which is a 3D cube if their inline and crossline numbers form a full grid.
std::unique_ptr<ArrayFile> open_traces(ByteStream stream, const TraceLayout &layout,
                                       const ArrayRequest &settings, const std::string &format);
} // namespace lsweeps
