#include <lsweeps/formats/gathers.h>
#include <lsweeps/formats/point_table.h>
#include <lsweeps/formats/trace_fields.h>
#include <lsweeps/formats/trace_file.h>
#include <lsweeps/formats/units.h>

namespace lsweeps
{
namespace
{
/// The lower, the likelier it is that a trace of this code holds the wavelet.
std::ptrdiff_t rank_as_wavelet(int code)
{
  using namespace trace_code;
  const std::array preferred{
      far_field_signature, near_field_signature, ground_force, sweep, vibrator_reference, seismic};
  return std::find(preferred.begin(), preferred.end(), is_pressure(code) ? seismic : code) -
         preferred.begin();
}

Wavelet wavelet_of_traces(TraceFile file)
{
  std::vector<TraceHeader> traces = file.headers();
  const auto is_dead = [](const TraceHeader &t)
  { return t.code == trace_code::dead || t.code == trace_code::dummy; };
  traces.erase(std::remove_if(traces.begin(), traces.end(), is_dead), traces.end());
  std::stable_sort(traces.begin(), traces.end(),
                   [](const TraceHeader &a, const TraceHeader &b)
                   { return rank_as_wavelet(a.code) < rank_as_wavelet(b.code); });
  for (const TraceHeader &trace : traces)
  {
    std::vector<double> samples = file.finite_samples(trace.number);
    // Recorders often leave their auxiliary channels empty.
    if (std::count(samples.begin(), samples.end(), 0.) == count(samples))
      continue;
    if (traces.size() > 1)
      file.warn("of its ", traces.size(), " live traces, number ", trace.number + 1, ", with the trace code ",
                trace.code, ", is taken for the wavelet.");
    return {std::move(samples), file.time_step({trace}), trace.start};
  }
  refuse_file(file.path(), "all its traces are zero, or marked as dead.");
}

/// The step and the start, from a column of times.
void take_times(const Table &table, std::size_t column, Wavelet &wavelet, const Log &log)
{
  const std::string unit = column < table.titles.size() ? table.titles[column].unit_or_last_word() : "";
  const bool is_stated = column < table.titles.size() && !table.titles[column].unit.empty();
  if (is_stated && !seconds_in(unit))
    refuse_file(table.path, "its times are in ", excerpt(unit), ", which is no known unit of time.");
  const double seconds = seconds_in(unit).value_or(1);
  const auto is_other_unit = [](std::string_view word) { return seconds_in(word).value_or(1) != 1; };
  if (const std::string mention = seconds_in(unit) ? "" : table.mention_of(is_other_unit); !mention.empty())
    log.warn("'", printable(table.path), "': ", mention,
             ", but its times have no unit, so they are read as seconds.");
  const std::vector<double> times = table.column(column);
  for (Index i = 0; i < count(times); ++i)
    if (!std::isfinite(times[i]))
      refuse_file(table.path, "line ", table.rows()[i].line, ": its time is not finite.");
  const double step = (times.back() - times.front()) / (count(times) - 1);
  // Printed times are rounded.
  for (Index i = 0; i < count(times); ++i)
    if (!(std::abs(times[i] - times.front() - i * step) < .2 * step))
      refuse_file(table.path, "line ", table.rows()[i].line, ": its times do not rise in even steps.");
  wavelet.step = seconds * step;
  wavelet.start = seconds * times.front();
}

Wavelet wavelet_of_table(const std::string &path, const Log &log)
{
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
    take_times(*table, times, wavelet, log);
  return wavelet;
}
} // namespace

Wavelet read_wavelet_file(const std::string &path, const Log &log)
{
  ByteStream stream(path);
  if (const std::optional<FileFormat> format = detect_trace_format(stream))
    return wavelet_of_traces({std::move(stream), *format, log});
  return wavelet_of_table(path, log);
}
} // namespace lsweeps
