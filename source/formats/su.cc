#include <lsweeps/formats/traces.h>

namespace lsweeps
{
TraceLayout su_layout(ByteStream &stream)
{
  const std::string start = stream.read(0, trace_header_bytes);
  const auto layout_for = [&](ByteOrder order)
  {
    TraceLayout layout;
    layout.end = stream.size();
    layout.samples = std::size_t(samples_in_trace.read(start, order));
    layout.type.order = order;
    return layout;
  };
  // In the right byte order the traces fill the file, and the second repeats the first one's length. A length
  // that reads the same both ways leaves the samples to decide: swapped floats have wild exponents.
  const auto evidence = [&](const TraceLayout &layout)
  {
    const std::string stored = stream.read(trace_header_bytes, 4 * layout.samples);
    std::vector<double> values(stored.size() / 4);
    layout.type.decode(stored, values);
    const std::string second = stream.read(layout.trace_bytes(), trace_header_bytes);
    return std::tuple(layout.fits(),
                      samples_in_trace.read(second, layout.type.order) == double(layout.samples),
                      std::count_if(values.begin(), values.end(),
                                    [](double v) { return std::abs(v) > 1e-9 && std::abs(v) < 1e9; }));
  };
  const TraceLayout big = layout_for(ByteOrder::big);
  const TraceLayout little = layout_for(ByteOrder::little);
  return evidence(big) > evidence(little) ? big : little;
}

std::unique_ptr<ArrayFile> open_su(ByteStream stream, const ArrayRequest &settings)
{
  const std::string start = stream.read(0, trace_header_bytes);
  TraceLayout likelier = su_layout(stream);
  // d1, f1, d2 and f2. A line number in their place reads as a denormal float.
  const auto figure = [&](std::size_t byte)
  {
    const double value = HeaderField{byte, 4, NumberType::Kind::floating}.read(start, likelier.type.order);
    return std::abs(value) > 1e-12 && std::abs(value) < 1e12 ? value : 0;
  };
  const std::vector<AxisLabel> labels{{0, figure(193), figure(189)}, {0, figure(185), figure(181)}};
  likelier.numbers_lines = labels[0].step == 0 && labels[0].origin == 0;
  std::unique_ptr<ArrayFile> array = open_traces(std::move(stream), likelier, settings, "SU");
  if (!likelier.numbers_lines)
    array->header.labels = labels;
  array->header.steps_are_presumed = true;
  return array;
}
} // namespace lsweeps
