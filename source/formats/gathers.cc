#include <lsweeps/formats/gathers.h>
#include <lsweeps/formats/trace_fields.h>
#include <lsweeps/formats/trace_geometry.h>

#include <set>

namespace lsweeps
{
namespace
{
std::string_view meaning_of_code(int code)
{
  using namespace trace_code;
  if (is_pressure(code))
    return "pressure data";
  if (code >= dead && code <= far_field_signature)
    return "dead or auxiliary";
  if (code >= first_geophone && code <= last_geophone)
    return "components of geophones";
  return code > last_geophone && code <= vibrator_reference ? "signals of a vibrator"
                                                            : "data of another kind";
}

/// As in "components of geophones (trace code 12, 13)".
std::string describe_codes(const std::set<int> &codes)
{
  std::map<std::string_view, std::vector<int>> groups;
  for (const int code : codes)
    groups[meaning_of_code(code)].push_back(code);
  std::vector<std::string> parts;
  parts.reserve(groups.size());
  for (const auto &[meaning, own] : groups)
    parts.push_back(text(meaning, " (trace code ", join(own, ", "), ")"));
  return join(parts, " or ");
}

/// Whether the file's format leaves the meaning of this code to the writer.
bool is_free_code(int code, const TraceFile &file)
{
  using namespace trace_code;
  if (file.is_su)
    return code < 0 || (code > last_of_revision[1] && (code < first_of_su || code > last_of_su));
  return code < 0 || code > last_of_revision.at(file.layout.revision);
}

/// The codes of the traces to read, of those that the file has.
std::set<int> chosen_codes(const std::set<int> &present, const GatherRequest &request, const TraceFile &file)
{
  const std::vector<int> &asked = request.trace_codes;
  const auto is_wanted = [&](int code)
  {
    return trace_code::is_pressure(code) || (request.takes_geophones && code >= trace_code::first_geophone &&
                                             code <= trace_code::last_axial_geophone);
  };
  std::set<int> chosen;
  for (const int code : present)
    if (asked.empty() ? is_wanted(code) : std::count(asked.begin(), asked.end(), code) > 0)
      chosen.insert(code);
  if (!chosen.empty())
    return chosen;
  if (!asked.empty())
    refuse_file(file.path(), "no trace has the code ", join(asked, " or "), ". They are marked as ",
                describe_codes(present), ".");
  std::copy_if(present.begin(), present.end(), std::inserter(chosen, chosen.end()),
               [&](int code) { return is_free_code(code, file); });
  if (chosen.size() != 1)
    refuse_file(file.path(), "it holds no pressure data: all its traces are marked as ",
                describe_codes(present), ". With components or trace_codes they can be read all the same.");
  file.warn("no trace is marked as pressure data. Those marked as ", describe_codes(chosen),
            " are taken for it, since the file's revision leaves that code to the writer.");
  return chosen;
}

std::vector<TraceHeader> chosen_traces(TraceFile &file, const GatherRequest &request)
{
  const std::vector<int> &asked = request.trace_codes;
  std::vector<TraceHeader> traces = file.headers();
  std::set<int> others;
  for (const TraceHeader &trace : traces)
    others.insert(trace.code);
  for (const int code : chosen_codes(others, request, file))
    others.erase(code);
  const auto end = std::remove_if(traces.begin(), traces.end(),
                                  [&](const TraceHeader &t) { return others.count(t.code) > 0; });
  if (asked.empty() && !others.empty())
    file.warn(traces.end() - end, " traces are marked as ", describe_codes(others), ", and are left out.");
  traces.erase(end, traces.end());
  const auto motions =
      std::count_if(traces.begin(), traces.end(), std::mem_fn(&TraceHeader::measures_motion));
  if (asked.empty() && !request.takes_geophones && motions > 0)
    file.warn("the unit of ", motions,
              " traces is that of a motion of the ground, but they are taken for pressure data.");
  return traces;
}

/// As [trace][sample]. The traces that `drop_zeros` leaves out are taken off the list.
std::vector<float> read_samples(TraceFile &file, std::vector<TraceHeader> &traces,
                                const GatherRequest &request)
{
  if (!request.keeps_samples && !request.drop_zeros)
    return {};
  std::vector<float> values;
  if (request.keeps_samples)
  {
    file.check_room_for(traces.size());
    values.reserve(traces.size() * file.layout.samples);
  }
  std::vector<std::size_t> zeros;
  std::size_t kept = 0;
  for (const TraceHeader &trace : traces)
  {
    const std::vector<double> samples =
        request.keeps_samples ? file.finite_samples(trace.number) : file.samples(trace.number);
    const bool is_zero = std::count(samples.begin(), samples.end(), 0.) == count(samples);
    if (is_zero)
      zeros.push_back(trace.number);
    if (is_zero && request.drop_zeros)
      continue;
    if (request.keeps_samples)
      values.insert(values.end(), samples.begin(), samples.end());
    traces[kept++] = trace;
  }
  traces.resize(kept);
  if (traces.empty())
    refuse_file(file.path(), "all its traces are zero.");
  if (!request.drop_zeros && !zeros.empty())
    file.warn(zeros.size(), " traces are all zero, the first being number ", zeros[0] + 1,
              ", but are not marked as dead. They are kept as data, unless drop_zeros=True.");
  return values;
}

Gathers gathers_of(TraceFile file, const GatherRequest &request)
{
  std::vector<TraceHeader> traces = chosen_traces(file, request);
  std::vector<float> values = read_samples(file, traces, request);
  const double step = file.time_step(traces);
  if (!(step > 0 && step < infinity))
    refuse_file(file.path(), "its headers give no sample interval.");
  return {step, file.layout.samples, locate_traces(file, std::move(traces), request), std::move(values)};
}
} // namespace

Gathers read_recorded_traces(const std::string &path, const Log &log, const GatherRequest &request)
{
  ByteStream stream(path);
  const FileFormat format = format_of_traces(stream, request.format);
  if (!std::isfinite(request.datum))
    refuse_file(path, "the datum is not finite.");
  try
  {
    return gathers_of({std::move(stream), format, log}, request);
  }
  catch (const InputError &)
  {
    ByteStream again(path);
    if (const std::optional<FileFormat> found = detect_trace_format(again); found && found != format)
      refuse_file(path, "it cannot be read in the format that was given. Its content is that of ",
                  found == FileFormat::su ? "SU." : "SEG-Y.");
    throw;
  }
}
} // namespace lsweeps
