// Seismic Unix: SEG-Y's traces without its file headers, in the byte order of the machine that wrote them.

#include <lsweeps/formats/trace_fields.h>

namespace lsweeps
{
namespace
{
constexpr std::array<ByteOrder, 2> both_orders{ByteOrder::little, ByteOrder::big};

/// The layout of a file of any length that starts with this header.
TraceLayout su_layout_for(std::string_view header, ByteOrder order)
{
  TraceLayout layout;
  layout.samples = std::size_t(samples_in_trace.read(header, order));
  layout.type.order = order;
  return layout;
}

std::vector<double> words_of_bytes(std::string_view bytes, NumberType::Kind kind, ByteOrder order)
{
  std::vector<double> values(bytes.size() / 4);
  NumberType{kind, 4, order}.decode(bytes, values);
  return values;
}

/// A header is rich in zeros, which text lacks, and in small integers, which raw floats lack. It is also poor
/// in words that are floats of an everyday size, as the upper halves of round doubles are.
bool is_like_trace_header(std::string_view header, ByteOrder order)
{
  // Of the header's 60 words; and of the 45 before SU's own floats.
  constexpr int least_zeros = 6;
  constexpr int least_small = 15;
  constexpr int most_everyday = 14;
  constexpr std::size_t standard_bytes = 180;
  const auto is_small = [](double value) { return std::abs(value) < 1 << 24; };
  const auto is_everyday = [](double value) { return std::abs(value) > 1e-9 && std::abs(value) < 1e9; };
  if (header.size() < trace_header_bytes)
    return false;
  for (const ByteOrder of_floats : both_orders)
    if (const auto floats =
            words_of_bytes(header.substr(0, standard_bytes), NumberType::Kind::floating, of_floats);
        std::count_if(floats.begin(), floats.end(), is_everyday) > most_everyday)
      return false;
  const std::vector<double> integers = words_of_bytes(header, trace_field::with_sign, order);
  return std::count(integers.begin(), integers.end(), 0.) >= least_zeros &&
         std::count_if(integers.begin(), integers.end(), is_small) >= least_small;
}

/// About how many bits it takes to describe the first traces. In the wrong byte order small integers become
/// large, and the exponents of the samples jump about or lie at the ends of their range, at any amplitude.
double disorder(ByteStream &stream, const TraceLayout &layout)
{
  using namespace trace_field;
  constexpr int traces = 3;
  constexpr int extreme_exponent = 100;
  constexpr double bits_for_extreme = 4;
  double bits = 0;
  for (int trace = 0; trace < traces; ++trace)
  {
    const std::string stored = stream.read(trace * layout.trace_bytes(), layout.trace_bytes());
    if (stored.size() < layout.trace_bytes())
      break;
    for (const HeaderField &field : {number_in_line, number_in_file, record, number_in_record, kind, offset,
                                     receiver_elevation, source_depth, elevation_scalar, coordinate_scalar,
                                     source_position[0], receiver_position[0], interval})
      bits += std::log2(1 + std::abs(field.read(stored, layout.type.order)));
    std::optional<int> before;
    for (const double value : layout.decode(stored))
      if (value != 0)
      {
        const int exponent =
            std::isfinite(value) ? std::ilogb(value) : std::numeric_limits<float>::max_exponent;
        bits += std::log2(1 + std::abs(exponent - before.value_or(exponent))) +
                (std::abs(exponent) > extreme_exponent ? bits_for_extreme : 0);
        before = exponent;
      }
  }
  return bits;
}
} // namespace

bool has_su_traces(ByteStream &stream)
{
  const std::string first = stream.read(0, trace_header_bytes);
  const auto is_su_in = [&](ByteOrder order)
  {
    TraceLayout layout = su_layout_for(first, order);
    if (layout.samples == 0 || !is_like_trace_header(first, order))
      return false;
    // The file ends with its first trace, or another of the same length follows.
    const std::string rest = stream.read(layout.trace_bytes() - 1, 1 + trace_header_bytes);
    if (rest.size() <= 1)
      return rest.size() == 1;
    const std::string_view second = std::string_view(rest).substr(1);
    if (!is_like_trace_header(second, order) || su_layout_for(second, order).samples != layout.samples)
      return false;
    // A file that is cut short needs a header that starts with more than zeros, as a sparse raw array does
    // not.
    layout.end = stream.size();
    return layout.fits() || first.find_first_not_of('\0') < trace_field::coordinate_unit.first_byte;
  };
  return std::any_of(both_orders.begin(), both_orders.end(), is_su_in);
}

TraceLayout su_layout(ByteStream &stream)
{
  const std::string first = stream.read(0, trace_header_bytes);
  TraceLayout big = su_layout_for(first, ByteOrder::big);
  TraceLayout little = su_layout_for(first, ByteOrder::little);
  big.end = little.end = stream.size();
  // In the right byte order the second trace repeats the first one's length, and the traces fill the file.
  // Some lengths read the same both ways.
  const auto evidence = [&](const TraceLayout &layout)
  {
    const std::string second = stream.read(layout.trace_bytes(), trace_header_bytes);
    return std::tuple(su_layout_for(second, layout.type.order).samples == layout.samples ||
                          layout.end == layout.trace_bytes(),
                      layout.fits(), layout.end >= layout.trace_bytes(), -disorder(stream, layout));
  };
  return evidence(big) > evidence(little) ? big : little;
}

std::unique_ptr<ArrayFile> open_su(ByteStream stream, const ArrayRequest &settings)
{
  const std::string start = stream.read(0, trace_header_bytes);
  TraceLayout likelier = su_layout(stream);
  // A line number in the place of these floats reads as a denormal one.
  const auto figure = [&](const HeaderField &field)
  {
    const double value = field.read(start, likelier.type.order);
    return std::abs(value) > 1e-12 && std::abs(value) < 1e12 ? value : 0;
  };
  const std::vector<AxisLabel> labels{{0, figure(su_field::first_trace), figure(su_field::trace_step)},
                                      {0, figure(su_field::first_sample), figure(su_field::sample_step)}};
  likelier.numbers_lines = labels[0].step == 0 && labels[0].origin == 0;
  std::unique_ptr<ArrayFile> array = open_traces(std::move(stream), likelier, settings, "SU");
  if (!likelier.numbers_lines)
    array->header.labels = labels;
  array->header.steps_are_presumed = true;
  return array;
}
} // namespace lsweeps
