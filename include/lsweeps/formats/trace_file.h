#pragma once

#include <lsweeps/base/log.h>
#include <lsweeps/formats/traces.h>

namespace lsweeps
{
/// What the headers of one trace state, with their scalars applied and in metres. No field is interpreted
/// yet, since writers differ in how they use them.
struct TraceHeader
{
  /// The trace's index in the file, counted from 0.
  std::size_t number = 0;
  int record = 0;
  /// The trace identification code.
  int code = 0;

  /// The x and y coordinates of the source and of the receiver.
  std::array<double, 2> source{};
  std::array<double, 2> receiver{};
  double offset = 0;
  double receiver_elevation = 0;
  /// The receiver's depth below the surface. Only revision 2 has this field.
  double receiver_depth = 0;
  double elevation_at_source = 0;
  double source_depth = 0;
  /// The scalar of the coordinates, as it is stored.
  double coordinate_scalar = 0;
  bool is_in_angles = false;
  /// The standard's code for the unit of the samples, or zero.
  int sample_unit = 0;

  /// The time of the first sample, in seconds.
  double start = 0;
  /// The sample interval in microseconds, from the standard's integer field and from a field that also holds
  /// fractions. Either is zero if it is not stated.
  double interval = 0;
  double exact_interval = 0;
  /// Fields that the writer may have meant to change `start`, but that are not used: bytes 215-216 in
  /// revision 0 or with an illegal value, and SU's f1.
  double unused_time_scalar = 0;
  double unused_start = 0;

  /// Returns whether the unit of the samples is that of a displacement, a velocity or an acceleration.
  bool measures_motion() const { return sample_unit >= 5 && sample_unit <= 7; }
};

/// Returns `value` with a SEG-Y scalar applied: a positive one multiplies, a negative one divides, and zero
/// counts as one.
double apply_scalar(double value, double scalar);

/// Returns SEG-Y or SU if a file's content or its name indicates either, and otherwise nothing.
std::optional<FileFormat> detect_trace_format(ByteStream &stream);
/// Returns the `stated` format, or else the detected one. Throws an InputError unless it is SEG-Y or SU.
FileFormat format_of_traces(ByteStream &stream, FileFormat stated);

/// Reads the time traces of a SEG-Y or SU file.
class TraceFile
{
public:
  TraceFile(ByteStream bytes, FileFormat format, const Log &log);

  const std::string &path() const { return stream.path(); }
  /// Returns the metres per unit of the file's lengths.
  double length_unit() const;
  std::vector<TraceHeader> headers();
  /// Returns the samples of the trace with this index, as they are stored.
  std::vector<double> samples(std::size_t number);
  /// Returns the same, but throws an InputError if a sample is not finite in single precision.
  std::vector<double> finite_samples(std::size_t number);
  /// Returns the bytes before the first trace.
  std::string stored_file_header() { return stream.read_exactly(0, layout.begin); }
  /// Returns the first `bytes` bytes of the trace with this index, which start with its header.
  std::string stored_trace(std::size_t number, std::size_t bytes);
  /// Throws an InputError unless the samples of so many traces fit in memory twice, as a copy needs.
  void check_room_for(std::size_t traces) const;
  /// Returns the sample interval of these traces in seconds, or zero if no header gives it. Throws an
  /// InputError if the traces differ in it, and warns if their start time is in doubt.
  double time_step(const std::vector<TraceHeader> &traces) const;

  /// Logs a warning that consists of the file's name followed by `parts`.
  template <typename... Parts>
  void warn(const Parts &...parts) const
  {
    log.warn("'", printable(path()), "': ", parts...);
  }

private:
  TraceHeader decode_header(std::size_t number, std::string_view stored) const;

  ByteStream stream;
  Log log;

public:
  const bool is_su;
  const TraceLayout layout;
};
} // namespace lsweeps
