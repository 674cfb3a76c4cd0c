#pragma once

#include <lsweeps/formats/binary_array.h>

namespace lsweeps
{
/// A field of a header in the SEG-Y standard: its first byte, counted from 1, and its integer type.
struct HeaderField
{
  std::size_t first_byte;
  int bytes;
  NumberType::Kind kind = NumberType::Kind::unsigned_integer;

  /// Zero if `header` ends before the field does.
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
  /// IBM's hexadecimal floats, whose bits `type` reads as an unsigned integer.
  bool is_ibm = false;
  /// Whether the headers hold inline and crossline numbers, in the bytes that SU has for its steps.
  bool numbers_lines = true;
  /// What the file's header says: the microseconds between samples, or zero; and the unit of positions.
  double interval = 0;
  bool is_in_feet = false;
  /// SEG-Y's major revision, from 0 to 2.
  int revision = 0;
  /// Whether a Layout stanza gives the trace headers fields of their own.
  bool redefines_headers = false;

  std::uint64_t trace_bytes() const { return header_bytes + samples * type.bytes; }
  /// Whether whole traces fill the room between `begin` and `end`.
  bool fits() const { return samples > 0 && end > begin && (end - begin) % trace_bytes() == 0; }
  /// Refuses the file unless they do.
  std::size_t traces(const std::string &path) const;
  /// The samples of a trace that is stored with its header.
  std::vector<double> decode(std::string_view stored) const;
};

/// `stated` are the user's Samples, if any.
TraceLayout segy_layout(ByteStream &stream, const std::vector<int> &stated);
TraceLayout su_layout(ByteStream &stream);
/// Whether a file starts with traces of SU, in either byte order. The format has no signature.
bool has_su_traces(ByteStream &stream);
/// Whether the bytes of SEG-Y's sample format hold one. That is a hint, and no proof.
bool has_segy_format_code(ByteStream &stream);
/// Trace Header Extension 1 among the headers of a trace, or nothing.
std::string_view first_extension(std::string_view headers);

/// The traces as an array: a cube if their inline and crossline numbers form one.
std::unique_ptr<ArrayFile> open_traces(ByteStream stream, const TraceLayout &layout,
                                       const ArrayRequest &settings, const std::string &format);
} // namespace lsweeps
