#pragma once

#include <lsweeps/base/log.h>
#include <lsweeps/formats/traces.h>

namespace lsweeps
{
/// What the headers of one trace state, with their scalars applied and in metres. No field is interpreted
/// yet, since writers differ in how they use them.
struct TraceHeader
{
  /// The trace's place in the file, from 0.
  std::size_t number = 0;
  int record = 0;
  /// The trace identification code.
  int code = 0;

  /// x and y.
  std::array<double, 2> source{};
  std::array<double, 2> receiver{};
  double offset = 0;
  double receiver_elevation = 0;
  /// Below the surface. Only revision 2 has this field.
  double receiver_depth = 0;
  double elevation_at_source = 0;
  double source_depth = 0;
  /// As it is stored.
  double coordinate_scalar = 0;
  bool is_in_angles = false;
  /// Whether the unit of the samples is that of a displacement, a velocity or an acceleration.
  bool measures_motion = false;

  /// The time of the first sample, in seconds.
  double start = 0;
  /// In whole microseconds, and in a field that also holds fractions. Either is zero if it is not stated.
  double interval = 0;
  double exact_interval = 0;
  /// What may have been meant to change the start, and is not used: bytes 215-216 in revision 0, and SU's f1.
  double unused_time_scalar = 0;
  double unused_start = 0;
};

/// The value of a field that has this scalar: a positive one multiplies, and a negative one divides.
double apply_scalar(double value, double scalar);

/// SEG-Y or SU, if a file's content or its name shows either.
std::optional<FileFormat> detect_trace_format(ByteStream &stream);

/// Traces in time, in a SEG-Y or SU file.
class TraceFile
{
public:
  TraceFile(ByteStream bytes, FileFormat format, const Log &log);

  const std::string &path() const { return stream.path(); }
  /// The unit of the file's lengths, in metres.
  double length_unit() const;
  std::vector<TraceHeader> headers();
  std::vector<double> samples(const TraceHeader &trace);
  /// The seconds between the samples of these traces, or zero if no header tells. Refuses traces that differ
  /// in it, and warns if their start is in doubt.
  double time_step(const std::vector<TraceHeader> &traces) const;

  /// The parts continue a sentence that starts with the file's name.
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
