#include <lsweeps/formats/gathers.h>
#include <lsweeps/formats/point_table.h>
#include <lsweeps/formats/trace_fields.h>
#include <lsweeps/formats/units.h>

namespace lsweeps
{
namespace
{
class TraceHeader
{
public:
  TraceHeader(std::string_view bytes, ByteOrder order) : bytes(bytes), order(order) {}

  double operator[](const HeaderField &field) const { return field.read(bytes, order); }
  double scaled(const HeaderField &field, const HeaderField &scalar_field) const
  {
    const double scalar = (*this)[scalar_field];
    return scalar < 0 ? (*this)[field] / -scalar : (*this)[field] * std::max(1., scalar);
  }

  Gathers::Header geometry(double metres, bool scales_times) const
  {
    using namespace trace_field;
    Gathers::Header result{int((*this)[record])};
    for (const int axis : {0, 1})
    {
      result.source[axis] = metres * scaled(source_position[axis], coordinate_scalar);
      result.receiver[axis] = metres * scaled(receiver_position[axis], coordinate_scalar);
    }
    result.source[2] =
        metres * (scaled(source_depth, elevation_scalar) - scaled(elevation_at_source, elevation_scalar));
    result.receiver[2] = 0 - metres * scaled(receiver_elevation, elevation_scalar);
    result.start = (scales_times ? scaled(delay, time_scalar) : (*this)[delay]) / 1000;
    return result;
  }

private:
  std::string_view bytes;
  ByteOrder order;
};

/// `offsets` become those of the traces, in metres.
Gathers read_traces(const std::string &path, const Log &log, std::vector<double> &offsets)
{
  ByteStream stream(path);
  const FileFormat format = detect_format(stream);
  if (format != FileFormat::segy && format != FileFormat::su && format != FileFormat::raw)
    refuse_file(path, "shot gathers are read from SEG-Y or SU, and this is neither.");
  const TraceLayout layout = format == FileFormat::su ? su_layout(stream) : segy_layout(stream, {});
  const std::size_t traces = layout.traces(path);
  check_room(path, double(traces) * double(sizeof(float) * layout.samples + sizeof(Gathers::Header)));
  const double metres = layout.is_in_feet ? *metres_in("ft") : 1;
  Gathers gathers{layout.interval / 1e6, layout.samples, {}, {}};
  gathers.values.reserve(traces * layout.samples);
  for (std::size_t i = 0; i < traces; ++i)
  {
    const std::string stored =
        stream.read_exactly(layout.begin + i * layout.trace_bytes(), layout.trace_bytes());
    const TraceHeader header(stored, layout.type.order);
    if (header[trace_field::kind] >= 2 && header[trace_field::kind] <= 10)
      continue;
    if (header[trace_field::coordinate_unit] >= 2 && header[trace_field::coordinate_unit] <= 4)
      refuse_file(path, "its positions are angles on the globe, which are no distance. Project them first.");
    const double interval = header[trace_field::interval];
    gathers.step = gathers.step > 0 ? gathers.step : interval / 1e6;
    if (interval > 0 && std::abs(interval - 1e6 * gathers.step) >= 1)
      refuse_file(path, "trace ", i + 1, " has a sample interval of ", interval,
                  " microseconds, but the file has ", 1e6 * gathers.step, ".");
    gathers.headers.push_back(header.geometry(metres, format != FileFormat::su));
    offsets.push_back(metres * header[trace_field::offset]);
    for (const double value : layout.decode(stored))
      if (!std::isfinite(gathers.values.emplace_back(float(value))))
        refuse_file(path, "trace ", i + 1, " holds a sample that is not finite.");
  }
  if (gathers.headers.empty())
    refuse_file(path, "all its traces are marked as dead or auxiliary.");
  if (gathers.headers.size() < traces)
    log.warn("'", printable(path), "': ", traces - gathers.headers.size(),
             " traces are marked as dead or auxiliary, and are left out.");
  return gathers;
}

/// The step and the start, from a column of times.
void take_times(const Table &table, std::size_t column, Wavelet &wavelet)
{
  const std::string unit = column < table.titles.size() ? table.titles[column].unit_or_last_word() : "";
  const bool is_stated = column < table.titles.size() && !table.titles[column].unit.empty();
  if (is_stated && !seconds_in(unit))
    refuse_file(table.path, "its times are in ", excerpt(unit), ", which is no known unit of time.");
  const double seconds = seconds_in(unit).value_or(1);
  const std::vector<double> times = table.column(column);
  const double step = (times.back() - times.front()) / (count(times) - 1);
  // Printed times are rounded.
  for (Index i = 0; i < count(times); ++i)
    if (!(std::abs(times[i] - times.front() - i * step) < .2 * step))
      refuse_file(table.path, "line ", table.rows()[i].line, ": its times do not rise in even steps.");
  wavelet.step = seconds * step;
  wavelet.start = seconds * times.front();
}
} // namespace

Gathers read_recorded_traces(const std::string &path, const Log &log)
{
  std::vector<double> offsets;
  Gathers gathers = read_traces(path, log, offsets);
  if (!(gathers.step > 0))
    refuse_file(path, "its headers give no sample interval.");
  if (std::any_of(gathers.headers.begin(), gathers.headers.end(),
                  [](const Gathers::Header &header)
                  { return header.receiver != Point{} || header.source != Point{}; }))
    return gathers;
  if (std::count(offsets.begin(), offsets.end(), 0.) == count(offsets))
    refuse_file(path, "its trace headers hold no positions of sources and receivers, and no offsets.");
  log.warn("'", printable(path),
           "': its headers hold offsets but no positions, so every source is put at the origin.");
  for (std::size_t i = 0; i < offsets.size(); ++i)
    gathers.headers[i].receiver[0] = offsets[i];
  return gathers;
}

Wavelet read_wavelet_file(const std::string &path, const Log &log)
{
  if (ByteStream stream(path);
      detect_format(stream) == FileFormat::segy || detect_format(stream) == FileFormat::su)
  {
    std::vector<double> offsets;
    const Gathers traces = read_traces(path, log, offsets);
    if (traces.headers.size() > 1)
      log.warn("'", printable(path), "': the first of its ", traces.headers.size(),
               " traces is taken for the wavelet.");
    return {
        {traces.values.data(), traces.values.data() + traces.samples}, traces.step, traces.headers[0].start};
  }
  std::optional<Table> table(std::in_place, path, table_text(path, 2, false));
  if (table->rows().size() <= 2 && table->cells(table->rows()[0]).size() > 2)
  {
    std::string turned = table->transposed();
    table.emplace(path, std::move(turned));
  }
  for (const std::string &warning : table->warnings)
    log.warn("'", printable(path), "': ", warning);
  const auto is_time = [](const ColumnTitle &title)
  { return !title.words.empty() && (title.words[0] == "t" || title.words[0] == "time"); };
  const auto titled = std::find_if(table->titles.begin(), table->titles.end(), is_time);
  const bool names_times = titled != table->titles.end();
  const std::size_t width = table->cells(table->rows()[0]).size();
  for (const Table::Row &row : table->rows())
    if (const std::size_t own = table->cells(row).size(); !names_times && (own != width || own > 2))
      refuse_file(path, "line ", row.line, " has ", own,
                  " columns, but a wavelet has values, or times and values, in all rows.");
  if (table->rows().size() < 2)
    refuse_file(path, "it has one sample, which is no wavelet.");
  if (names_times && width == 1)
    refuse_file(path, "it has times, but no values.");
  const std::size_t times = names_times ? titled - table->titles.begin() : 0;
  const std::size_t values = width == 1 || times + 1 == width ? 0 : times + 1;
  if (width > 2)
    log.warn("'", printable(path), "': of its ", width, " columns, number ", values + 1,
             " is taken for the wavelet.");
  Wavelet wavelet{table->column(values)};
  if (width == 2 && table->titles.empty() && table->is_counter(0))
    log.warn("'", printable(path), "': its first column counts the rows, and is not taken for times.");
  else if (width >= 2)
    take_times(*table, times, wavelet);
  return wavelet;
}
} // namespace lsweeps
