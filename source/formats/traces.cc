#include <lsweeps/formats/trace_fields.h>

namespace lsweeps
{
namespace
{
using trace_field::with_sign;
constexpr HeaderField ensemble_field{21, 4, with_sign};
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

bool is_evenly_spaced(const std::vector<double> &numbers)
{
  for (std::size_t i = 2; i < numbers.size(); ++i)
    if (numbers[i] - numbers[i - 1] != numbers[1] - numbers[0])
      return false;
  return true;
}

class Traces : public ArrayFile
{
public:
  Traces(ByteStream bytes, const TraceLayout &layout, const ArrayRequest &settings, const std::string &format)
      : stream(std::move(bytes)), layout(layout)
  {
    const std::size_t traces = layout.traces(stream.path());
    header.format = format;
    header.shape = {traces, layout.samples};
    const std::string first = start_of_trace(0, trace_header_bytes);
    if (const double delay = trace_field::delay.read(first, layout.type.order);
        delay != 0 && settings.origin.empty())
      header.warnings.push_back(
          text("its traces start after a delay of ", delay, ", which is not used. Give Origin."));
    if (weighting_field.read(first, layout.type.order) != 0 &&
        (layout.is_ibm || layout.type.kind == NumberType::Kind::floating))
      header.warnings.emplace_back("its traces have a weighting factor, which the standard defines for "
                                   "integers alone. It is not used.");
    arrange(read_positions(traces), settings);
  }

  void read(std::size_t first, Span<double> values) override
  {
    for (std::size_t done = 0; done < values.size();)
    {
      const std::size_t sample = (first + done) % layout.samples;
      const std::size_t length = std::min(values.size() - done, layout.samples - sample);
      const std::size_t place = (first + done) / layout.samples;
      load(trace_at.empty() ? place : trace_at[place]);
      std::copy_n(&trace[sample], length, &values[done]);
      done += length;
    }
  }

private:
  /// Inline, crossline, offset and ensemble.
  using Position = std::array<double, 4>;

  std::string start_of_trace(std::size_t number, std::size_t length)
  {
    return stream.read_exactly(layout.begin + number * layout.trace_bytes(), length);
  }

  void load(std::size_t number)
  {
    if (loaded == number)
      return;
    trace = layout.decode(start_of_trace(number, layout.trace_bytes()));
    loaded = number;
  }

  std::vector<Position> read_positions(std::size_t traces)
  {
    std::vector<Position> positions;
    const ByteOrder order = layout.type.order;
    for (std::size_t i = 0; i < traces; ++i)
    {
      const std::string bytes = start_of_trace(i, trace_header_bytes);
      positions.push_back({layout.numbers_lines ? inline_field.read(bytes, order) : 0,
                           layout.numbers_lines ? crossline_field.read(bytes, order) : 0,
                           trace_field::offset.read(bytes, order), ensemble_field.read(bytes, order)});
    }
    return positions;
  }

  static std::vector<double> column(const std::vector<Position> &positions, int field)
  {
    std::vector<double> numbers(positions.size());
    std::transform(positions.begin(), positions.end(), numbers.begin(),
                   [&](const Position &p) { return p[field]; });
    return numbers;
  }

  /// The traces are a cube if their inline and crossline numbers form a full grid, in any order.
  void arrange(const std::vector<Position> &positions, const ArrayRequest &settings)
  {
    if (positions.size() < 2)
      return;
    const Position &first = positions[0];
    const Position &second = positions[1];
    const bool has_samples = !settings.samples.empty();
    if (!has_samples && first[0] == second[0] && first[1] == second[1] && first[2] != second[2] &&
        (first[0] != 0 || first[1] != 0))
      refuse_file(stream.path(),
                  "these are pre-stack gathers, with several offsets at one position, and not a model. "
                  "If the trace headers are wrong, give Samples.");
    std::array<std::vector<double>, 2> lines{column(positions, 0), column(positions, 1)};
    sort_unique(lines[0]);
    sort_unique(lines[1]);
    const int slow = first[1] == second[1] ? 1 : 0;
    const std::vector<std::size_t> shape{lines[slow].size(), lines[1 - slow].size(), layout.samples};
    // A line that runs askew has new numbers of both kinds at most traces.
    if (shape[0] == 1 || shape[1] == 1 || 2 * std::max(shape[0], shape[1]) > positions.size())
      return check_line(column(positions, lines[1].size() > 1 ? 1 : lines[0].size() > 1 ? 0 : 3), settings);
    std::vector<std::size_t> places(shape[0] * shape[1] == positions.size() ? positions.size() : 0,
                                    positions.size());
    const auto rank_in = [&](int kind, const Position &position) {
      return std::lower_bound(lines[kind].begin(), lines[kind].end(), position[kind]) - lines[kind].begin();
    };
    for (std::size_t i = 0; i < places.size(); ++i)
      places[rank_in(slow, positions[i]) * shape[1] + rank_in(1 - slow, positions[i])] = i;
    const bool is_full = !places.empty() && std::count(places.begin(), places.end(), positions.size()) == 0;
    if (!is_full && !has_samples)
      refuse_file(stream.path(),
                  "the inline and crossline numbers do not form a full grid. If the trace headers "
                  "are wrong, give Samples.");
    const std::vector<std::size_t> stated(settings.samples.begin(), settings.samples.end());
    if (!is_full ||
        (has_samples && !std::is_permutation(shape.begin(), shape.end(), stated.begin(), stated.end())))
    {
      header.warnings.emplace_back("its inline and crossline numbers do not fit Samples, and are not used: "
                                   "the traces are taken as they come.");
      return;
    }
    if (!std::is_sorted(places.begin(), places.end()))
    {
      header.format += ", traces put in the order of their line numbers";
      trace_at = std::move(places);
    }
    if (!is_evenly_spaced(lines[0]) || !is_evenly_spaced(lines[1]))
      header.warnings.emplace_back("its line numbers have gaps, but the lines are taken as evenly spaced.");
    header.shape = shape;
    header.y_before_x = slow == 1;
  }

  void check_line(const std::vector<double> &numbers, const ArrayRequest &settings)
  {
    if (settings.axes.empty() && !std::is_sorted(numbers.begin(), numbers.end()))
      header.warnings.emplace_back(std::is_sorted(numbers.rbegin(), numbers.rend())
                                       ? "the numbers of its traces descend, but x grows from the first "
                                         "trace on. Axes = -xz turns that round, and Axes = xz keeps it."
                                       : "its traces are not in the order of their numbers, but are taken as "
                                         "they come. Axes = xz confirms that.");
  }

  ByteStream stream;
  TraceLayout layout;
  /// The trace at each place of a cube; empty if that is its number.
  std::vector<std::size_t> trace_at;
  std::vector<double> trace;
  std::optional<std::size_t> loaded;
};
} // namespace

std::size_t TraceLayout::traces(const std::string &path) const
{
  if (end <= begin || samples == 0)
    refuse_file(path, "the file holds no traces.");
  const std::size_t whole = (end - begin) / trace_bytes();
  if (!fits())
    refuse_file(path, "the file is cut short, or its traces differ in length: it ends within trace ",
                whole + 1, " of ", samples, " samples.");
  return whole;
}

std::vector<double> TraceLayout::decode(std::string_view stored) const
{
  std::vector<double> trace(samples);
  type.decode(stored.substr(header_bytes), trace);
  const int weighting = int(weighting_field.read(stored, type.order));
  for (double &value : type.kind == NumberType::Kind::floating ? Span<double>() : Span<double>(trace))
    value = is_ibm ? from_ibm(std::uint32_t(value)) : std::ldexp(value, -weighting);
  return trace;
}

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
