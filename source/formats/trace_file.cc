#include <lsweeps/formats/trace_fields.h>
#include <lsweeps/formats/trace_file.h>
#include <lsweeps/formats/units.h>

namespace lsweeps
{
namespace
{
/// One more than the most microseconds that the two bytes of an interval hold.
constexpr double interval_range = 65536;
/// Of an interval: what single precision leaves open.
constexpr double interval_rounding = 1e-6;

/// One of SU's times in single precision, as the decimal number that its writer meant. It is zero where the
/// bytes are no plausible time, as when they still hold the CDP's coordinates from a SEG-Y file.
double su_seconds(const HeaderField &field, std::string_view stored, ByteOrder order)
{
  constexpr double shortest = 1e-9;
  constexpr double longest = 1e3;
  constexpr int digits = 7;
  const double value = field.read(stored, order);
  return std::abs(value) >= shortest && std::abs(value) < longest ? *parse_number(rounded(value, digits)) : 0;
}

/// The standard allows powers of ten, and takes zero for one.
bool is_legal_scalar(double scalar)
{
  constexpr std::array<double, 6> legal{0, 1, 10, 100, 1000, 10000};
  return std::count(legal.begin(), legal.end(), std::abs(scalar)) > 0;
}

/// SU's floats d1 and f1 hold the times that whole microseconds and milliseconds cannot.
void refine_su_times(TraceHeader &trace, std::string_view stored, ByteOrder order)
{
  const double interval = 1e6 * su_seconds(su_field::sample_step, stored, order);
  const bool is_of_time =
      interval > 0 &&
      (trace.interval == 0 || std::abs(std::remainder(interval - trace.interval, interval_range)) < 1);
  if (is_of_time && std::abs(interval - trace.interval) > interval_rounding * interval)
    trace.exact_interval = interval;
  constexpr double millisecond = 1e-3;
  const double start = su_seconds(su_field::first_sample, stored, order);
  if (start != 0 && (std::abs(start - trace.start) < millisecond || (is_of_time && trace.start == 0)))
    trace.start = start;
  else
    trace.unused_start = start;
}
} // namespace

double apply_scalar(double value, double scalar)
{
  return scalar < 0 ? value / -scalar : value * std::max(1., scalar);
}

std::optional<FileFormat> detect_trace_format(ByteStream &stream)
{
  const FileFormat format = detect_format(stream);
  if (format == FileFormat::segy || format == FileFormat::su)
    return format;
  if (format == FileFormat::raw && has_segy_format_code(stream))
    return FileFormat::segy;
  return std::nullopt;
}

FileFormat format_of_traces(ByteStream &stream, FileFormat stated)
{
  if (stream.read(0, 1).empty())
    refuse_file(stream.path(), "the file is empty.");
  const std::optional<FileFormat> format =
      stated == FileFormat::automatic ? detect_trace_format(stream) : stated;
  if (format != FileFormat::segy && format != FileFormat::su)
    refuse_file(
        stream.path(),
        "shot gathers are read from SEG-Y or SU, and this is neither. If it is, give the format segy or su.");
  return *format;
}

TraceFile::TraceFile(ByteStream bytes, FileFormat format, const Log &log)
    : stream(std::move(bytes)), log(log), is_su(format == FileFormat::su),
      layout(is_su ? su_layout(stream) : segy_layout(stream, {}))
{
}

double TraceFile::length_unit() const
{
  return layout.is_in_feet ? *metres_in("ft") : 1;
}

std::vector<TraceHeader> TraceFile::headers()
{
  const std::size_t traces = layout.traces(path());
  check_room(path(), double(traces) * sizeof(TraceHeader));
  std::vector<TraceHeader> result;
  result.reserve(traces);
  bool has_unknown_extension = false;
  for (std::size_t i = 0; i < traces; ++i)
  {
    const std::string stored = stored_trace(i, layout.header_bytes);
    // In SEG-Y the file's header has the last word, since old counts often stay in the traces' headers.
    if (const double own = samples_in_trace.read(stored, layout.type.order);
        is_su && own != double(layout.samples))
      refuse_file(path(), "its traces differ in length: the first has ", layout.samples,
                  " samples, and number ", i + 1, " has ", own, ".");
    has_unknown_extension |= first_extension(stored).empty() &&
                             stored.find_first_not_of('\0', trace_header_bytes) != std::string::npos;
    result.push_back(decode_header(i, stored));
  }
  if (has_unknown_extension)
    warn("its traces have additional headers, none of which is named SEG00001. They are not used.");
  if (layout.redefines_headers)
    warn("its Layout stanza is not used. The trace headers are read at the standard's bytes.");
  return result;
}

TraceHeader TraceFile::decode_header(std::size_t number, std::string_view stored) const
{
  using namespace trace_field;
  const ByteOrder order = layout.type.order;
  const std::string_view extension = first_extension(stored);
  const auto read = [&](const HeaderField &field) { return field.read(stored, order); };
  // A field of the extension has no scalar, and overrides the standard one unless it is zero.
  const auto extended = [&](const HeaderField &field, double standard)
  {
    const double value = field.read(extension, order);
    if (!std::isfinite(value))
      refuse_file(path(), "the extension header of trace ", number + 1,
                  " holds a number that is not finite.");
    return value != 0 ? value : standard;
  };
  const double metres = length_unit();
  const auto scaled = [&](const HeaderField &field, const HeaderField &scalar, const HeaderField &exact)
  { return metres * extended(exact, apply_scalar(read(field), read(scalar))); };

  TraceHeader trace;
  trace.number = number;
  // Records need only be told apart, so the low bits of a long number serve.
  trace.record = int(std::fmod(extended(extension_field::record, read(record)), std::ldexp(1., 31)));
  trace.code = int(read(kind));
  for (const int axis : {0, 1})
  {
    trace.source[axis] =
        scaled(source_position[axis], coordinate_scalar, extension_field::source_position[axis]);
    trace.receiver[axis] =
        scaled(receiver_position[axis], coordinate_scalar, extension_field::receiver_position[axis]);
  }
  trace.offset = metres * extended(extension_field::offset, read(offset));
  trace.receiver_elevation =
      scaled(receiver_elevation, elevation_scalar, extension_field::receiver_elevation);
  trace.receiver_depth = metres * extended(extension_field::receiver_depth, 0);
  trace.elevation_at_source =
      scaled(elevation_at_source, elevation_scalar, extension_field::elevation_at_source);
  trace.source_depth = scaled(source_depth, elevation_scalar, extension_field::source_depth);
  trace.coordinate_scalar = read(coordinate_scalar);
  trace.is_in_angles = read(coordinate_unit) >= 2 && read(coordinate_unit) <= 4;
  trace.interval = read(interval);
  trace.exact_interval = extended(extension_field::interval, 0);

  // Bytes 181 to 240 got their meaning in revision 1. Revision 0 leaves them to the writer, and SU has its
  // own.
  const bool has_later_fields = layout.revision >= 1;
  trace.sample_unit = has_later_fields ? int(read(sample_unit)) : 0;
  const bool scales_times = has_later_fields && is_legal_scalar(read(time_scalar));
  trace.start = apply_scalar(read(delay), scales_times ? read(time_scalar) : 1) / 1000;
  if (is_su)
    refine_su_times(trace, stored, order);
  else if (!scales_times)
    trace.unused_time_scalar = read(time_scalar);
  return trace;
}

std::string TraceFile::stored_trace(std::size_t number, std::size_t bytes)
{
  if (number >= layout.traces(path()))
    refuse_file(path(), "it has no trace number ", number + 1, ".");
  return stream.read_exactly(layout.begin + number * layout.trace_bytes(), bytes);
}

void TraceFile::check_room_for(std::size_t traces) const
{
  check_room(path(), 2 * double(traces) * double(sizeof(float) * layout.samples + layout.header_bytes),
             "In Python, open_gathers reads it shot by shot.");
}

std::vector<double> TraceFile::samples(std::size_t number)
{
  return layout.decode(stored_trace(number, layout.trace_bytes()));
}

std::vector<double> TraceFile::finite_samples(std::size_t number)
{
  std::vector<double> values = samples(number);
  for (const double value : values)
    if (!(std::abs(value) <= std::numeric_limits<float>::max()))
      refuse_file(path(), "trace ", number + 1, " holds a sample that is not finite.");
  return values;
}

double TraceFile::time_step(const std::vector<TraceHeader> &traces) const
{
  const TraceHeader &first = traces.front();
  double interval = first.exact_interval > 0 ? first.exact_interval : layout.interval;
  for (const TraceHeader &trace : traces)
  {
    const bool is_exact = trace.exact_interval > 0;
    const double own = is_exact ? trace.exact_interval : trace.interval;
    interval = interval > 0 ? interval : own;
    // What a writer puts in two bytes for an interval that they cannot hold says nothing.
    if (is_exact ? std::abs(own - interval) > interval_rounding * interval
                 : own > 0 && interval < interval_range && std::abs(own - interval) >= 1)
      refuse_file(path(), "trace ", trace.number + 1, " has a sample interval of ", own,
                  " microseconds, but the file has ", interval, ".");
  }

  const auto doubtful =
      std::find_if(traces.begin(), traces.end(),
                   [](const TraceHeader &t) { return t.start != 0 && std::abs(t.unused_time_scalar) > 1; });
  if (const double scalar = doubtful != traces.end() ? doubtful->unused_time_scalar : 0;
      scalar != 0 && layout.revision >= 1)
    warn("bytes 215-216 of trace ", doubtful->number + 1, " hold ", scalar,
         ". A scalar for the delay must be a power of ten, so this one is not used.");
  else if (scalar != 0 && is_legal_scalar(scalar) &&
           std::all_of(traces.begin(), traces.end(),
                       [&](const TraceHeader &t) { return t.unused_time_scalar == scalar; }))
    warn("bytes 215-216 of its trace headers hold ", scalar,
         ". That scales the delays from revision 1 on, but the file is of revision 0, so it is not used.");
  if (first.unused_start != 0)
    warn("its traces are taken to start at ", first.start,
         " s, as delrt says, and not at f1 = ", first.unused_start, ".");
  return interval / 1e6;
}
} // namespace lsweeps
