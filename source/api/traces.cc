#include "wavelets.h"

#include <lsweeps/api/traces.h>
#include <lsweeps/base/blas.h>
#include <lsweeps/formats/gathers.h>
#include <lsweeps/parameters/parameter_table.h>
#include <lsweeps/planning/checks.h>
#include <lsweeps/planning/resolution.h>

#include <numeric>

namespace lsweeps
{
namespace
{
constexpr double usual_accuracy_of_traces = .01;
/// Of the accuracy: what is left of a wave after one period, and the parts of the wavelet above and below the
/// band. Reflectors and free surfaces favour high frequencies, and near fields low ones.
constexpr double wrapped_share = .2;
constexpr double share_above_band = .12;
constexpr double share_below_band = .04;
constexpr double most_favour = 3;
/// A weak frequency may be less accurate: by this power of its weakness, up to an error that is not alarming.
constexpr double leniency = .7;
constexpr double loosest = .04;
constexpr double most_samples = 1e7;

/// Of the accuracy, times the wavelet's peak: a last sample that is too small to widen the band.
constexpr double negligible_end = .1;
/// Early delays that multiply the solves by more than this are likelier a slip of the unit than meant.
constexpr double suspect_lengthening = 4;

/// Those of its points and elements. Whatever else a source has fires at the time 0.
std::vector<double> delays_of(const Source &source)
{
  std::vector<double> delays;
  for (std::size_t i = 0; i < source.points.size() && i < source.firings.size(); ++i)
    delays.push_back(source.firings[i].delay);
  for (const Transducer &transducer : source.transducers)
    delays.push_back(transducer.delay);
  if (delays.empty() || source.points.size() > source.firings.size() || source.density ||
      !source.expression.empty() || source.moves_boundaries)
    delays.push_back(0);
  require(std::isfinite(std::accumulate(delays.begin(), delays.end(), 0.)),
          "Survey: a source's delay is not finite.");
  return delays;
}
} // namespace

TraceSynthesis TraceSynthesis::of(const Job &job, std::ostream *log, const std::vector<Source> &sources,
                                  bool records_motion)
{
  const SurveySettings &survey = job.survey;
  require(survey.time_step.value_or(1) > 0, "Survey/Time step: it must be positive.");
  require(survey.duration.value_or(1) > 0, "Survey/Duration: it must be positive.");
  require(survey.duration || !is_ricker(survey.wavelet),
          "Survey/Duration: give the length of the traces, in seconds.");
  Wavelet wavelet =
      is_ricker(survey.wavelet) ? ricker(survey.wavelet) : read_wavelet_file(survey.wavelet, Log(log));
  if (wavelet.step == 0 && !survey.time_step)
    refuse_file(survey.wavelet, "it holds no times. Give Survey/Time step.");
  wavelet.step = wavelet.step > 0 ? wavelet.step : *survey.time_step;
  const double step = survey.time_step.value_or(wavelet.step);
  const double steps =
      survey.duration.value_or(wavelet.start + wavelet.step * (count(wavelet.samples) - 1)) / step;
  require(steps + 1e-6 >= 1 && steps < most_samples,
          text("Survey/Duration: it is ", rounded(steps), " times the Time step. Both are in seconds."));
  return {std::move(wavelet), step, int(steps + 1e-6) + 1, job.settings.discretization.accuracy, log, sources,
          records_motion};
}

TraceSynthesis::TraceSynthesis(Wavelet wavelet, double step, int samples, std::optional<double> accuracy,
                               std::ostream *log, const std::vector<Source> &sources, bool records_motion)
    : signal(std::move(wavelet)), time_step(step), length(samples), favours_low_frequencies(records_motion)
{
  require(step > 0 && step < infinity && signal.step > 0 && signal.step < infinity,
          "Survey/Time step: it must be positive.");
  require(samples > 1, "Survey/Duration: traces need at least two samples.");
  require(std::isfinite(std::accumulate(signal.samples.begin(), signal.samples.end(), signal.start)),
          "Survey/Wavelet: it holds a value that is not finite.");
  Settings checked;
  checked.discretization.accuracy = accuracy;
  check_settings(checked);
  const double wanted = accuracy.value_or(usual_accuracy_of_traces);
  take_delays(sources, log);
  // The sum repeats, so half its period must reach from the first firing to the traces' end.
  const double duration = samples * step;
  const double span = duration - std::min(0., signal.start - advance());
  require(span / signal.step < most_samples,
          text("Survey: from the first firing to the traces' end there are ", rounded(span), " s, or ",
               rounded(span / signal.step), " of the wavelet's samples. Delays and times are in seconds."));
  period = 2 * signal.step * std::ceil(span / signal.step - 1e-6);
  damping = -std::log(wrapped_share * std::min(wanted, usual_accuracy_of_traces)) / period;
  if (const double factor = span / (duration - std::min(0., signal.start)); factor > suspect_lengthening)
    Log(log).warn("a delay of ", first_delay, " s makes the traces take ", rounded(factor, 2),
                  " times the solves. Delays are in seconds.");
  end_wavelet(wanted);
  pick_frequencies(wanted, log);
  share_out(wanted);
  Log(log).line("Traces: ", samples, " samples, ", step, " s apart, from ", hertz.size(), " frequencies of ",
                rounded(hertz.front()), " to ", rounded(hertz.back()), " Hz, damped by ", rounded(damping),
                " / s");
}

void TraceSynthesis::take_delays(const std::vector<Source> &sources, std::ostream *log)
{
  const double latest = (length - 1) * time_step - signal.start;
  std::ptrdiff_t unheard = 0;
  std::vector<double> firsts;
  for (const Source &source : sources)
  {
    const std::vector<double> delays = delays_of(source);
    unheard += std::count_if(delays.begin(), delays.end(),
                             [&](double delay) { return delay > std::max(latest, 0.); });
    firsts.push_back(*std::min_element(delays.begin(), delays.end()));
    too_late.push_back(firsts.back() > latest);
  }
  first_delay = firsts.empty() ? 0 : *std::min_element(firsts.begin(), firsts.end());
  if (unheard > 0)
    Log(log).warn(unheard, " sources or elements have a delay that makes them fire after the traces end, at ",
                  (length - 1) * time_step, " s. Delays are in seconds.");
}

void TraceSynthesis::end_wavelet(double accuracy)
{
  std::vector<double> &samples = signal.samples;
  // What the wavelet does after this time cannot reach the traces. It fades out, which keeps the band narrow.
  const double horizon = length * time_step + advance();
  const double fade = period / 4;
  const double end = signal.start + count(samples) * signal.step;
  const auto by_size = [](double a, double b) { return std::abs(a) < std::abs(b); };
  // Two samples, since the last may fall on a zero crossing.
  if (samples.size() >= 2 && end < horizon + fade &&
      std::abs(*std::max_element(samples.end() - 2, samples.end(), by_size)) >
          negligible_end * accuracy * std::abs(*std::max_element(samples.begin(), samples.end(), by_size)))
  {
    is_continued = end + first_delay >= (length - 1) * time_step - 1e-6 * signal.step;
    if (is_continued)
      continue_smoothly(samples, std::size_t((horizon + fade - signal.start) / signal.step) + 1);
    else
      jump = end - signal.step;
  }
  for (Index i = 0; i < count(samples); ++i)
    if (const double late = (signal.start + i * signal.step - horizon) / fade; late > 0)
      samples[i] *= late < 1 ? std::pow(std::cos(pi / 2 * late), 2) : 0;
}

void TraceSynthesis::pick_frequencies(double accuracy, std::ostream *log)
{
  std::vector<double> damped;
  for (Index i = 0; i < count(signal.samples) && i * signal.step < period; ++i)
    damped.push_back(signal.samples[i] * std::exp(-damping * i * signal.step));
  // Parseval's sum over the spectrum.
  const double energy =
      2 * signal.step / period * std::inner_product(damped.begin(), damped.end(), damped.begin(), 0.);
  require(energy > 0 && signal.start - advance() < length * time_step,
          "Survey/Wavelet: it is zero for as long as the traces last.");
  const auto transform = [&](double frequency)
  {
    const Complex turn = std::polar(1., 2 * pi * frequency * signal.step);
    Complex value = 0;
    for (auto sample = damped.rbegin(); sample != damped.rend(); ++sample)
      value = value * turn + *sample;
    return value * (2 * signal.step / period);
  };
  const double nyquist = .5 / signal.step;
  double sum = 0;
  double main_band = 0;
  // Half a step off the multiples, which spares the frequency zero.
  for (int k = 0;
       energy - sum > std::pow(share_above_band * accuracy, 2) * energy && (k + .5) / period < nyquist; ++k)
  {
    const double frequency = (k + .5) / period;
    const Complex value = transform(frequency);
    const Complex from_time_zero = value * std::exp(Complex(-damping, 2 * pi * frequency) * signal.start);
    main_band = sum < .99 * energy ? frequency : main_band;
    if (sum += std::norm(value);
        sum < std::pow(share_below_band * accuracy, 2) * energy && !favours_low_frequencies)
    {
      beyond_band[0] = std::abs(from_time_zero);
      continue;
    }
    hertz.push_back(frequency);
    spectrum.push_back(from_time_zero);
  }
  if (const double next = hertz.back() + 1 / period; next < nyquist)
    beyond_band[1] = std::abs(transform(next)) * std::exp(-damping * signal.start);
  if (hertz.back() > 3 * main_band || hertz.back() + 1.1 / period > nyquist)
    Log(log).warn("the wavelet's spectrum reaches ", rounded(hertz.back()),
                  " Hz, and 99% of its energy lie below ", rounded(main_band),
                  " Hz. One that is smooth, and starts from zero, needs far fewer solves.",
                  jump ? text(" This one drops to zero after its last sample, at ", rounded(*jump),
                              " s, which the traces still record.")
                       : "");
}

void TraceSynthesis::share_out(double accuracy)
{
  // Each mesh errs in its own way, so the errors spread over the whole period, and grow as the damping is
  // undone.
  const double energy = signal.step * std::inner_product(signal.samples.begin(), signal.samples.end(),
                                                         signal.samples.begin(), 0.);
  // An early source is damped less than the wavelet's spectrum says.
  const double growth =
      std::exp(2 * damping * advance()) * std::expm1(2 * damping * length * time_step) / (4 * damping);
  const auto by_size = [](Complex a, Complex b) { return std::abs(a) < std::abs(b); };
  const double peak = hertz[std::max_element(spectrum.begin(), spectrum.end(), by_size) - spectrum.begin()];
  double sum = 0;
  for (std::size_t k = 0; k < hertz.size(); ++k)
  {
    const double as_integral = favours_low_frequencies ? peak / std::hypot(hertz[k], damping / (2 * pi)) : 1;
    const double size = std::abs(spectrum[k]) *
                        std::max(as_integral * as_integral, std::clamp(hertz[k] / peak, 1., most_favour));
    accuracies.push_back(std::pow(size, -leniency));
    sum += std::pow(size, 2 - 2 * leniency);
  }
  for (double &own : accuracies)
    own = std::min(loosest, own * accuracy * std::sqrt(energy / (growth * sum)));
}

Settings TraceSynthesis::settings_for(std::size_t frequency, Settings settings) const
{
  DiscretizationSettings &mesh = settings.discretization;
  const bool has_accuracy = mesh.accuracy.has_value();
  settings.damping = damping;
  mesh.accuracy = accuracies.at(frequency);
  if (!has_accuracy && (mesh.cell_size || !chooses_points(mesh)))
    mesh.accuracy.reset();
  return settings;
}

std::vector<float> TraceSynthesis::traces(const std::vector<Complex> &values) const
{
  const int terms = 2 * count(hertz);
  const std::size_t receivers = values.size() / hertz.size();
  if (waves.empty())
  {
    waves.resize(std::size_t(terms) * length);
    for (std::size_t k = 0; k < hertz.size(); ++k)
      for (int i = 0; i < length; ++i)
      {
        const Complex wave = std::exp(Complex(damping, -2 * pi * hertz[k]) * (i * time_step));
        waves[2 * k * length + i] = float(-wave.real());
        waves[(2 * k + 1) * length + i] = float(wave.imag());
      }
  }
  std::vector<float> weights(terms * receivers);
  for (std::size_t k = 0; k < hertz.size(); ++k)
    for (std::size_t r = 0; r < receivers; ++r)
    {
      const Complex weight = spectrum[k] * values[k * receivers + r];
      weights[2 * k * receivers + r] = float(weight.real());
      weights[(2 * k + 1) * receivers + r] = float(weight.imag());
    }
  std::vector<float> result(receivers * length, 0.F);
  if (receivers > 0)
    subtract_product(length, int(receivers), terms, {waves.data(), length}, {weights.data(), int(receivers)},
                     {result.data(), length});
  return result;
}

double TraceSynthesis::squared_error(const std::vector<Complex> &values,
                                     const std::vector<double> &errors) const
{
  const std::size_t receivers = values.size() / hertz.size();
  double sum = 0;
  for (std::size_t i = 0; i < values.size(); ++i)
    sum += std::norm(errors.at(i / receivers) * spectrum[i / receivers] * values[i]);
  // Each end of the band rings through the whole period, about as strongly as the first term that is left
  // out.
  for (std::size_t r = 0; r < receivers; ++r)
    sum += std::norm(beyond_band[0] * values[r]) +
           std::norm(beyond_band[1] * values[values.size() - receivers + r]);
  return sum * std::expm1(2 * damping * length * time_step) / (4 * damping * time_step);
}
} // namespace lsweeps
