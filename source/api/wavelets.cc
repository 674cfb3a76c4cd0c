#include "wavelets.h"

#include <lsweeps/base/values.h>
#include <lsweeps/planning/checks.h>

#include <numeric>

namespace lsweeps
{
namespace
{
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

/// The filter a, with a[0] = 1, that makes the sum of a[j] samples[i - j] small for all i. Burg's method
/// finds it, whose filters are stable: what they predict dies away.
std::vector<double> prediction_filter(const std::vector<double> &samples)
{
  constexpr std::size_t highest_order = 12;
  // Of the samples' energy: errors of the prediction that are mere rounding.
  constexpr double exhausted = 1e-14;
  const double energy = std::inner_product(samples.begin(), samples.end(), samples.begin(), 0.);
  std::vector<double> filter{1};
  std::vector<double> forward = samples;
  std::vector<double> backward = samples;
  for (std::size_t order = 1; order <= std::min(highest_order, samples.size() / 2); ++order)
  {
    forward.erase(forward.begin());
    backward.pop_back();
    const double errors = std::inner_product(forward.begin(), forward.end(), forward.begin(), 0.) +
                          std::inner_product(backward.begin(), backward.end(), backward.begin(), 0.);
    if (errors <= exhausted * energy)
      break;
    const double reflection =
        -2 * std::inner_product(forward.begin(), forward.end(), backward.begin(), 0.) / errors;
    for (std::size_t i = 0; i < forward.size(); ++i)
      std::tie(forward[i], backward[i]) =
          std::pair(forward[i] + reflection * backward[i], backward[i] + reflection * forward[i]);
    filter.push_back(0);
    const std::vector<double> reversed(filter.rbegin(), filter.rend());
    for (std::size_t j = 0; j <= order; ++j)
      filter[j] += reflection * reversed[j];
  }
  return filter;
}
} // namespace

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

void continue_smoothly(std::vector<double> &samples, std::size_t length)
{
  const std::vector<double> filter = prediction_filter(samples);
  while (samples.size() < length)
    samples.push_back(-std::inner_product(filter.begin() + 1, filter.end(), samples.rbegin(), 0.));
}
} // namespace lsweeps
