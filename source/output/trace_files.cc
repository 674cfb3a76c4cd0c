#include <lsweeps/formats/npy.h>
#include <lsweeps/output/picture.h>
#include <lsweeps/output/segy_writer.h>
#include <lsweeps/output/trace_files.h>

#include <set>

namespace lsweeps
{
namespace
{
/// Of the shortest wavelength: a shift of a position that changes a trace by about 1%.
constexpr double harmless_shift = .005;

/// Returns the traces sorted by their components, with those of each component scaled to a peak of 1.
std::vector<float> by_component(const std::vector<float> &traces, const std::vector<Component> &components,
                                int samples)
{
  std::vector<float> sorted = components.empty() ? traces : std::vector<float>();
  for (const Component component : std::set(components.begin(), components.end()))
  {
    const std::size_t first = sorted.size();
    for (std::size_t i = 0; i < traces.size(); ++i)
      if (components[i / samples] == component)
        sorted.push_back(traces[i]);
    const Span<float> own = Span<float>(sorted).part(first, sorted.size() - first);
    float peak = std::numeric_limits<float>::min();
    for (const float value : own)
      peak = std::max(peak, std::abs(value));
    for (float &value : own)
      value /= peak;
  }
  return sorted;
}

void draw_gather(const std::vector<float> &traces, const TraceSynthesis &synthesis, int source,
                 bool has_components, const std::filesystem::path &path)
{
  const int samples = synthesis.samples();
  const int receivers = int(traces.size() / samples);
  Panel panel{"",
              {has_components ? "traces, sorted by their components" : "receiver of this shot", "t (s)"},
              {800, 600},
              {-.5, 0},
              {receivers - .5, (samples - 1) * synthesis.step()},
              {},
              {},
              {},
              {},
              {}};
  for (int y = 0; y < panel.pixels[1]; ++y)
    for (int x = 0; x < panel.pixels[0]; ++x)
    {
      const double time = (y + .5) / panel.pixels[1] * (samples - 1);
      const float *before =
          &traces[std::size_t((x + .5) / panel.pixels[0] * receivers) * samples + std::size_t(time)];
      panel.field.push_back(before[0] + (time - std::floor(time)) * (before[1] - before[0]));
    }
  draw_picture(text("Source ", source), {panel}, 1, path,
               has_components ? "share of the component's peak" : "the field");
}

Point position_of(const Source &source)
{
  return !source.points.empty()       ? source.points[0]
         : source.transducers.empty() ? Point{}
                                      : source.transducers[0].position;
}

void write_wavelet(const Wavelet &wavelet, const std::filesystem::path &path)
{
  std::string table = "time,value\n";
  for (int i = 0; i < count(wavelet.samples); ++i)
    table += text(rounded(wavelet.start + i * wavelet.step, 12), ",", exact(wavelet.samples[i]), "\n");
  write_whole_file(path, table);
}
} // namespace

void write_traces(const Results &results, const SolutionSpool &spool, const Survey &survey,
                  const TraceSynthesis &synthesis, TraceErrors &errors, double wave_speed, int pictures,
                  const std::filesystem::path &directory, const Log &log)
{
  Box extent;
  std::size_t widest = 0;
  for (const Point &point : survey.receivers)
    extent.extend(point);
  for (const Source &source : survey.sources)
  {
    extent.extend(position_of(source));
    widest = std::max(widest, source.receivers ? source.receivers->size() : survey.receivers.size());
  }

  SegyWriter segy(directory / "traces.sgy", results.dim, extent, synthesis.step(), synthesis.samples(),
                  widest);
  if (!segy.is_plain())
    log.warn("traces.sgy is in revision 2 of SEG-Y, since revision 1 holds at most 32767 samples, a whole "
             "number of microseconds up to 32767 apart. Older readers may not see its sampling.");
  WholeFile npy(directory / "traces.npy");
  npy.write(npy_header("<f4", {survey.sources.size(), widest, std::size_t(synthesis.samples())}));
  for (int number = 0; number < count(survey.sources); ++number)
  {
    const Source &source = survey.sources[number];
    std::vector<Complex> values;
    std::vector<double> estimates;
    for (const FrequencyResult &run : results.runs)
    {
      estimates.push_back(run.solves.at(number).error_estimate.value_or(std::nan("")));
      const std::vector<Complex> own = spool.get(run.solves.at(number), 0);
      values.insert(values.end(), own.begin(), own.end());
    }
    if (synthesis.is_too_late(number))
      std::fill(values.begin(), values.end(), 0.);
    std::vector<float> traces = synthesis.traces(values);
    const std::vector<Component> components =
        survey.components.empty() ? survey.components : source.recorded(survey.components);
    errors.add(number, values, estimates, traces, components);
    segy.add_gather(position_of(source), source.recorded(survey.receivers), components, traces);
    if (number < pictures && !traces.empty())
      draw_gather(by_component(traces, components, synthesis.samples()), synthesis, number,
                  !components.empty(), directory / text("traces_s", number, ".png"));
    traces.resize(widest * synthesis.samples(), 0.F);
    npy.write_values<float>(traces);
  }
  if (const double wavelength = wave_speed / synthesis.frequencies().back();
      segy.rounding() > harmless_shift * wavelength)
    log.warn("the headers of traces.sgy round positions by up to ", rounded(1e3 * segy.rounding()),
             " mm, which is ", rounded(segy.rounding() / wavelength, 2),
             " of the shortest wavelength. The traces are those of the "
             "exact positions, which parameters.prm and receivers.csv give.");
  segy.commit();
  npy.commit();
  write_wavelet(synthesis.wavelet(), directory / "traces_wavelet.csv");
}
} // namespace lsweeps
