#include <lsweeps/formats/traces.h>

namespace lsweeps
{
namespace
{
constexpr auto with_sign = NumberType::Kind::signed_integer;
constexpr HeaderField offset_field{37, 4, with_sign};
/// N: the least significant bit of an integer sample stands for 2^-N.
constexpr HeaderField weighting_field{169, 2, with_sign};
constexpr HeaderField inline_field{189, 4, with_sign};
constexpr HeaderField crossline_field{193, 4, with_sign};

/// A sign, seven bits of an exponent of 16 in excess of 64, and a fraction of 24 bits.
double from_ibm(std::uint32_t bits)
{
  const double size = std::ldexp(bits & 0xffffff, 4 * (int(bits >> 24 & 127) - 64) - 24);
  return bits >> 31 != 0 ? -size : size;
}

class Traces : public ArrayFile
{
public:
  Traces(ByteStream bytes, const TraceLayout &layout, const ArrayRequest &settings, const std::string &format)
      : stream(std::move(bytes)), layout(layout)
  {
    if (layout.end <= layout.begin || layout.samples == 0)
      refuse_file(stream.path(), "the file holds no traces.");
    const std::size_t traces = (layout.end - layout.begin) / layout.trace_bytes();
    if (!layout.fits())
      refuse_file(stream.path(),
                  "the file is cut short, or its traces differ in length: it ends within trace ", traces + 1,
                  " of ", layout.samples, " samples.");
    header.format = format;
    header.shape = {traces, layout.samples};
    if (settings.samples.empty())
      find_lines(traces);
  }

  void read(std::size_t first, Span<double> values) override
  {
    for (std::size_t done = 0; done < values.size();)
    {
      const std::size_t sample = (first + done) % layout.samples;
      const std::size_t length = std::min(values.size() - done, layout.samples - sample);
      load((first + done) / layout.samples);
      std::copy_n(&trace[sample], length, &values[done]);
      done += length;
    }
  }

private:
  std::string start_of_trace(std::size_t number, std::size_t length)
  {
    std::string bytes = stream.read(layout.begin + number * layout.trace_bytes(), length);
    if (bytes.size() != length)
      refuse_file(stream.path(), "the file was cut short while it was being read.");
    return bytes;
  }

  void load(std::size_t number)
  {
    if (loaded == number)
      return;
    const std::string stored = start_of_trace(number, layout.trace_bytes());
    trace.resize(layout.samples);
    layout.type.decode(std::string_view(stored).substr(layout.header_bytes), trace);
    const int weighting = int(weighting_field.read(stored, layout.type.order));
    for (double &value :
         layout.type.kind == NumberType::Kind::floating ? Span<double>() : Span<double>(trace))
      value = layout.is_ibm ? from_ibm(std::uint32_t(value)) : std::ldexp(value, -weighting);
    loaded = number;
  }

  /// (inline, crossline, offset) of a trace. Each header is read once and in order, since a gzipped file is
  /// unpacked from its start for every step back.
  std::array<double, 3> position(std::size_t number)
  {
    while (positions.size() <= number)
    {
      const std::string bytes = start_of_trace(positions.size(), trace_header_bytes);
      const ByteOrder order = layout.type.order;
      positions.push_back({inline_field.read(bytes, order), crossline_field.read(bytes, order),
                           offset_field.read(bytes, order)});
    }
    return positions[number];
  }

  /// A cube has lines of equally many traces, along which one of inline and crossline stays the same.
  void find_lines(std::size_t traces)
  {
    if (traces < 2)
      return;
    const auto first = position(0);
    const auto second = position(1);
    if (first[0] == second[0] && first[1] == second[1] && first[2] != second[2] &&
        (first[0] != 0 || first[1] != 0))
      refuse_file(stream.path(),
                  "these are pre-stack gathers, with several offsets at one position, and not a model. "
                  "If the trace headers are wrong, give Samples.");
    if ((first[0] == second[0]) == (first[1] == second[1]))
      return;
    const int slow = first[0] == second[0] ? 0 : 1;
    std::size_t line = 1;
    while (line < traces && position(line)[slow] == first[slow])
      ++line;
    if (line == traces)
      return;
    for (std::size_t start = 0; start < traces; start += line)
      if (traces % line != 0 || position(start)[1 - slow] != first[1 - slow] ||
          position(start)[slow] != position(start + line - 1)[slow])
        refuse_file(stream.path(),
                    "the inline and crossline numbers do not form a full grid. If the trace headers "
                    "are wrong, give Samples.");
    header.shape = {traces / line, line, layout.samples};
    header.y_before_x = slow == 1;
  }

  ByteStream stream;
  TraceLayout layout;
  std::vector<std::array<double, 3>> positions;
  std::vector<double> trace;
  std::optional<std::size_t> loaded;
};
} // namespace

double HeaderField::read(std::string_view header, ByteOrder order) const
{
  double value = 0;
  if (first_byte - 1 + bytes <= header.size())
    NumberType{kind, bytes, order}.decode(header.substr(first_byte - 1), {&value, 1});
  return value;
}

std::unique_ptr<ArrayFile> open_traces(ByteStream stream, const TraceLayout &layout,
                                       const ArrayRequest &settings, const std::string &format)
{
  return std::make_unique<Traces>(std::move(stream), layout, settings, format);
}
} // namespace lsweeps
