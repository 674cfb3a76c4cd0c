#include <lsweeps/api/traces.h>
#include <lsweeps/base/blas.h>
#include <lsweeps/base/parameter_table.h>
#include <lsweeps/base/values.h>
#include <lsweeps/formats/gathers.h>
#include <lsweeps/planning/checks.h>
#include <lsweeps/planning/resolution.h>

#include <numeric>

namespace lsweeps
{
namespace
{
constexpr double usual_accuracy = .01;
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

/// Samples per period of the peak frequency, and its periods from the centre to where nothing is left.
constexpr double ricker_samples = 20;
constexpr double ricker_periods = 1.5;

/// At most `step`, and 1, 2, 4 or 5 times a power of ten.
double round_step(double step)
{
  const int exponent = int(std::floor(std::log10(step) + 1e-9));
  for (const int digit : {5, 4, 2})
    if (const double candidate = *parse_number(text(digit, "e", exponent)); candidate <= step * (1 + 1e-9))
      return candidate;
  return *parse_number(text("1e", exponent));
}

Wavelet ricker(std::string_view given)
{
  std::vector<double> figures;
  try
  {
    parse(trim(given.substr(
              std::min(given.find_first_not_of(": \t", given.find_first_of(": \t")), given.size()))),
          figures);
  }
  catch (const InputError &)
  {
    figures.clear();
  }
  require(!figures.empty() && figures.size() <= 2 && figures[0] > 0,
          text("Survey/Wavelet: ", excerpt(given),
               " is neither 'ricker: F' nor 'ricker: F, T', with a positive frequency F in Hz."));
  const double peak = figures[0];
  const double centre = figures.size() == 2 ? figures[1] : ricker_periods / peak;
  Wavelet wavelet{{}, round_step(1 / (ricker_samples * peak))};
  const double first = std::floor((centre - ricker_periods / peak) / wavelet.step + 1e-9);
  wavelet.start = first * wavelet.step;
  for (int i = 0; i <= 2 * ricker_periods / peak / wavelet.step + 1; ++i)
  {
    const double square = std::pow(pi * peak * (wavelet.start + i * wavelet.step - centre), 2);
    wavelet.samples.push_back((1 - 2 * square) * std::exp(-square));
  }
  return wavelet;
}
} // namespace

TraceSynthesis TraceSynthesis::of(const Job &job, std::ostream *log)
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
  return {std::move(wavelet), step, int(steps + 1e-6) + 1, job.settings.discretization.accuracy, log};
}

TraceSynthesis::TraceSynthesis(Wavelet wavelet, double step, int samples, std::optional<double> accuracy,
                               std::ostream *log)
    : signal(std::move(wavelet)), time_step(step), length(samples)
{
  require(step > 0 && step < infinity && signal.step > 0 && signal.step < infinity,
          "Survey/Time step: it must be positive.");
  require(samples > 1, "Survey/Duration: traces need at least two samples.");
  require(std::isfinite(std::accumulate(signal.samples.begin(), signal.samples.end(), signal.start)),
          "Survey/Wavelet: it holds a value that is not finite.");
  Settings checked;
  checked.discretization.accuracy = accuracy;
  check_settings(checked);
  const double wanted = accuracy.value_or(usual_accuracy);
  const double duration = samples * step;
  period = 2 * signal.step * std::ceil((duration - std::min(0., signal.start)) / signal.step - 1e-6);
  damping = -std::log(wrapped_share * std::min(wanted, usual_accuracy)) / period;
  // What comes later than half a period cannot reach the traces. A smooth end keeps the band narrow.
  for (Index i = 0; i < count(signal.samples); ++i)
    if (const double late = (signal.start + i * signal.step - duration) / (period / 4); late > 0)
      signal.samples[i] *= std::pow(std::cos(pi / 2 * std::min(late, 1.)), 2) * (late < 1 ? 1 : 0);
  pick_frequencies(wanted, log);
  share_out(wanted);
  Log(log).line("Traces: ", samples, " samples, ", step, " s apart, from ", hertz.size(), " frequencies of ",
                rounded(hertz.front()), " to ", rounded(hertz.back()), " Hz, damped by ", rounded(damping),
                " / s");
}

void TraceSynthesis::pick_frequencies(double accuracy, std::ostream *log)
{
  std::vector<double> damped;
  for (Index i = 0; i < count(signal.samples) && i * signal.step < period; ++i)
    damped.push_back(signal.samples[i] * std::exp(-damping * i * signal.step));
  // Parseval's sum over the spectrum.
  const double energy =
      2 * signal.step / period * std::inner_product(damped.begin(), damped.end(), damped.begin(), 0.);
  require(energy > 0 && signal.start < length * time_step,
          "Survey/Wavelet: it is zero for as long as the traces last.");
  const double nyquist = .5 / signal.step;
  double sum = 0;
  double main_band = 0;
  // Half a step off the multiples, which spares the frequency zero.
  for (int k = 0;
       energy - sum > std::pow(share_above_band * accuracy, 2) * energy && (k + .5) / period < nyquist; ++k)
  {
    const double frequency = (k + .5) / period;
    const Complex turn = std::polar(1., 2 * pi * frequency * signal.step);
    Complex value = 0;
    for (auto sample = damped.rbegin(); sample != damped.rend(); ++sample)
      value = value * turn + *sample;
    value *= 2 * signal.step / period;
    main_band = sum < .99 * energy ? frequency : main_band;
    if (sum += std::norm(value); sum < std::pow(share_below_band * accuracy, 2) * energy)
      continue;
    hertz.push_back(frequency);
    spectrum.push_back(value * std::exp(Complex(-damping, 2 * pi * frequency) * signal.start));
  }
  if (hertz.back() > 3 * main_band || hertz.back() + 1.1 / period > nyquist)
    Log(log).warn("the wavelet's spectrum reaches ", rounded(hertz.back()),
                  " Hz, and 99% of its energy lie below ", rounded(main_band),
                  " Hz. One that is smooth, and starts from zero, needs far fewer solves.");
}

void TraceSynthesis::share_out(double accuracy)
{
  // Each mesh errs in its own way, so the errors spread over the whole period, and grow as the damping is
  // undone.
  const double energy = signal.step * std::inner_product(signal.samples.begin(), signal.samples.end(),
                                                         signal.samples.begin(), 0.);
  const double growth = std::expm1(2 * damping * length * time_step) / (4 * damping);
  const auto by_size = [](Complex a, Complex b) { return std::abs(a) < std::abs(b); };
  const double peak = hertz[std::max_element(spectrum.begin(), spectrum.end(), by_size) - spectrum.begin()];
  double sum = 0;
  for (std::size_t k = 0; k < hertz.size(); ++k)
  {
    const double size = std::abs(spectrum[k]) * std::clamp(hertz[k] / peak, 1., most_favour);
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
  return sum * std::expm1(2 * damping * length * time_step) / (4 * damping * time_step);
}
} // namespace lsweeps
