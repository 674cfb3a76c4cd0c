#include <lsweeps/formats/binary_array.h>

#include <segyio/segy.h>

#include <cmath>

namespace lsweeps
{
namespace
{
/// The traces of a SEG-Y or SU file, through segyio. Sample intervals are ignored: they are times by the
/// standard, and in depth models every writer scales them its own way.
class Traces : public ArrayFile
{
public:
  struct Layout
  {
    long first_trace = 0;
    int samples = 0;
    int format = SEGY_IEEE_FLOAT_4_BYTE;
    ByteOrder order = ByteOrder::big;
  };

  Traces(ByteStream &stream, const Layout &layout, const ArrayRequest &settings, const std::string &format)
      : path(stream.path()), layout(layout)
  {
    const std::map<int, int> sample_bytes{{SEGY_IBM_FLOAT_4_BYTE, 4},    {SEGY_SIGNED_INTEGER_4_BYTE, 4},
                                          {SEGY_SIGNED_SHORT_2_BYTE, 2}, {SEGY_IEEE_FLOAT_4_BYTE, 4},
                                          {float64_format, 8},           {SEGY_SIGNED_CHAR_1_BYTE, 1}};
    if (sample_bytes.count(layout.format) == 0)
      refuse_file(path, "SEG-Y sample format ", layout.format,
                  " is not read; formats 1, 2, 3, 5, 6 and 8 are.");
    const bool is_integer = layout.format != SEGY_IBM_FLOAT_4_BYTE &&
                            layout.format != SEGY_IEEE_FLOAT_4_BYTE && layout.format != float64_format;
    type = {is_integer ? NumberType::Kind::signed_integer : NumberType::Kind::floating,
            sample_bytes.at(layout.format), layout.order};
    trace_bytes = layout.samples * type.bytes;
    const long body = long(stream.size()) - layout.first_trace;
    if (body <= 0 || layout.samples <= 0)
      refuse_file(path, "the file holds no traces.");
    const long traces = body / (trace_bytes + SEGY_TRACE_HEADER_SIZE);
    if (body % (trace_bytes + SEGY_TRACE_HEADER_SIZE) != 0)
      refuse_file(path, "the file is cut short, or its traces differ in length: it ends within trace ",
                  traces + 1, " of ", layout.samples, " samples.");

    const UnpackedFile unpacked(stream);
    file.reset(segy_open(unpacked.path(), "rb"));
    // segyio hands over the stored bytes when told that they are big-endian; fields and samples are swapped
    // here, because its release 1.8 does not know every sample format.
    if (!file || segy_set_format(file.get(), SEGY_SIGNED_CHAR_1_BYTE) != SEGY_OK)
      refuse_file(path, "segyio cannot open the file.");
    header.format = format;
    header.shape = {std::size_t(traces), std::size_t(layout.samples)};

    if (settings.samples.empty())
      find_lines(int(traces));
  }

  void read(std::size_t first, Span<double> values) override
  {
    for (std::size_t done = 0; done < values.size();)
    {
      const std::size_t sample = (first + done) % layout.samples;
      const std::size_t length = std::min(values.size() - done, layout.samples - sample);
      load(int((first + done) / layout.samples));
      std::copy_n(&trace[sample], length, &values[done]);
      done += length;
    }
  }

private:
  static constexpr int float64_format = 6;

  struct Close
  {
    void operator()(segy_file *handle) const { segy_close(handle); }
  };

  void check(int code) const
  {
    if (code != SEGY_OK)
      refuse_file(path, "segyio failed to read a trace, with error ", code, ".");
  }

  void load(int number)
  {
    if (number == loaded)
      return;
    std::string stored(trace_bytes, '\0');
    check(segy_readtrace(file.get(), number, stored.data(), layout.first_trace, trace_bytes));
    trace.resize(layout.samples);
    if (layout.format == SEGY_IBM_FLOAT_4_BYTE)
    {
      for (std::size_t i = 0; i < stored.size() && layout.order == ByteOrder::little; i += 4)
        std::reverse(&stored[i], &stored[i] + 4);
      check(segy_to_native(layout.format, layout.samples, stored.data()));
      std::copy_n(reinterpret_cast<const float *>(stored.data()), layout.samples, trace.begin());
    }
    else
      type.decode(stored, trace);
    loaded = number;
  }

  /// (inline, crossline, offset) of a trace.
  std::array<double, 3> position(int number) const
  {
    std::string bytes(SEGY_TRACE_HEADER_SIZE, '\0');
    check(segy_traceheader(file.get(), number, bytes.data(), layout.first_trace, trace_bytes));
    std::array<double, 3> fields{};
    const std::array<int, 3> places{SEGY_TR_INLINE, SEGY_TR_CROSSLINE, SEGY_TR_OFFSET};
    for (int i = 0; i < 3; ++i)
      NumberType{NumberType::Kind::signed_integer, 4, layout.order}.decode(bytes.substr(places[i] - 1, 4),
                                                                           {&fields[i], 1});
    return fields;
  }

  /// A cube has lines of equally many traces, along which one of inline and crossline stays the same.
  void find_lines(int traces)
  {
    if (traces < 2)
      return;
    const auto first = position(0);
    const auto second = position(1);
    if (first[0] == second[0] && first[1] == second[1] && first[2] != second[2] &&
        (first[0] != 0 || first[1] != 0))
      refuse_file(path, "these are pre-stack gathers, with several offsets at one position, and not a model. "
                        "If the trace headers are wrong, give Samples.");
    if ((first[0] == second[0]) == (first[1] == second[1]))
      return;
    const int slow = first[0] == second[0] ? 0 : 1;
    int line = 1;
    while (line < traces && position(line)[slow] == first[slow])
      ++line;
    if (line == traces)
      return;
    for (int start = 0; start < traces; start += line)
      if (traces % line != 0 || position(start)[1 - slow] != first[1 - slow] ||
          position(start)[slow] != position(start + line - 1)[slow])
        refuse_file(path, "the inline and crossline numbers do not form a full grid. If the trace headers "
                          "are wrong, give Samples.");
    header.shape = {std::size_t(traces / line), std::size_t(line), std::size_t(layout.samples)};
    header.y_before_x = slow == 1;
  }

  std::string path;
  Layout layout;
  NumberType type;
  int trace_bytes = 0;
  std::unique_ptr<segy_file, Close> file;
  std::vector<double> trace;
  int loaded = -1;
};

/// The two-byte field at a place that the standard counts from 1.
int short_field(const std::string &bytes, long place, ByteOrder order)
{
  double value = 0;
  if (std::size_t(place) < bytes.size())
    NumberType{NumberType::Kind::unsigned_integer, 2, order}.decode(bytes.substr(place - 1, 2), {&value, 1});
  return int(value);
}
} // namespace

std::unique_ptr<ArrayFile> open_segy(ByteStream stream, const ArrayRequest &settings)
{
  constexpr long headers = SEGY_TEXT_HEADER_SIZE + SEGY_BINARY_HEADER_SIZE;
  const std::string start = stream.read(0, headers);
  if (start.size() < headers)
    refuse_file(stream.path(), "the file is cut short: it ends within the SEG-Y headers.");
  Traces::Layout layout;
  // Format codes are small, so only one byte order makes sense of them.
  layout.order =
      short_field(start, SEGY_BIN_FORMAT, ByteOrder::big) < 256 ? ByteOrder::big : ByteOrder::little;
  layout.format = short_field(start, SEGY_BIN_FORMAT, layout.order);
  const int extended = short_field(start, SEGY_BIN_EXT_HEADERS, layout.order);
  if (extended >= 32768)
    refuse_file(stream.path(),
                "the number of extended text headers is not stated. Save the file with a fixed number.");
  layout.first_trace = headers + long(SEGY_TEXT_HEADER_SIZE) * extended;

  // The samples per trace: the user's word, the binary header's or the first trace's, whichever first fits
  // the size.
  const int stated = short_field(start, SEGY_BIN_SAMPLES, layout.order);
  const int in_trace = short_field(stream.read(layout.first_trace, SEGY_TRACE_HEADER_SIZE),
                                   SEGY_TR_SAMPLE_COUNT, layout.order);
  const int given =
      settings.samples.empty() || settings.samples.back() > 1 << 24 ? 0 : settings.samples.back();
  for (const int samples : {stated, in_trace, given})
    try
    {
      layout.samples = samples;
      auto traces = std::make_unique<Traces>(stream, layout, settings, "SEG-Y");
      if (samples == given || given == 0 ||
          std::count(settings.samples.begin(), settings.samples.end(), samples) > 0)
        return traces;
    }
    catch (const InputError &)
    {
      // If no count fits, the header's is tried again below, for its message.
    }
  layout.samples = stated > 0 ? stated : in_trace;
  return std::make_unique<Traces>(stream, layout, settings, "SEG-Y");
}

std::unique_ptr<ArrayFile> open_su(ByteStream stream, const ArrayRequest &settings)
{
  // In the right byte order the traces fill the file, and the second repeats the first one's length.
  const std::string start = stream.read(0, SEGY_TRACE_HEADER_SIZE);
  const auto evidence = [&](ByteOrder order)
  {
    const int samples = short_field(start, SEGY_TR_SAMPLE_COUNT, order);
    const std::uint64_t trace = SEGY_TRACE_HEADER_SIZE + 4 * samples;
    // A length that reads the same both ways leaves the samples to decide: swapped floats have wild
    // exponents.
    const std::string stored = stream.read(SEGY_TRACE_HEADER_SIZE, 4 * std::size_t(samples));
    std::vector<double> values(stored.size() / 4);
    NumberType{NumberType::Kind::floating, 4, order}.decode(stored, values);
    return std::tuple(stream.size() % trace == 0,
                      short_field(stream.read(trace, SEGY_TRACE_HEADER_SIZE), SEGY_TR_SAMPLE_COUNT, order) ==
                          samples,
                      std::count_if(values.begin(), values.end(),
                                    [](double v) { return std::abs(v) > 1e-9 && std::abs(v) < 1e9; }));
  };
  Traces::Layout layout;
  layout.order = evidence(ByteOrder::big) > evidence(ByteOrder::little) ? ByteOrder::big : ByteOrder::little;
  layout.samples = short_field(start, SEGY_TR_SAMPLE_COUNT, layout.order);
  return std::make_unique<Traces>(stream, layout, settings, "SU");
}
} // namespace lsweeps
