#pragma once

#include <lsweeps/base/errors.h>
#include <lsweeps/base/job.h>

#include <iosfwd>

namespace lsweeps
{
/// Synthesises time traces from solves at complex (damped) frequencies, which it chooses for a given source
/// wavelet. No call is collective.
///
/// The traces solve u_tt / (rho c^2) - div((1/rho) grad u) = wavelet(t) f. The sum over the frequencies wraps
/// round in time after a period of twice the time from the first firing to the traces' end, and the damping
/// suppresses what would wrap round.
class TraceSynthesis
{
public:
  /// Chooses the frequencies, their damping and the accuracy of each. Throws an InputError for an invalid
  /// wavelet or sampling.
  /// @param wavelet The source wavelet.
  /// @param step The time step of the traces, in seconds.
  /// @param samples The number of samples in a trace, the first being at time 0.
  /// @param accuracy The relative error wanted in the traces; by default 1%.
  /// @param log Unless null, it receives the choice and any warnings.
  /// @param sources The survey's sources. They must be given if any of them has a delay.
  /// @param records_motion Whether some receivers record a displacement or a velocity. These are integrals in
  /// time, in which the low frequencies count for more.
  TraceSynthesis(Wavelet wavelet, double step, int samples, std::optional<double> accuracy, std::ostream *log,
                 const std::vector<Source> &sources = {}, bool records_motion = false);

  /// Returns the synthesis for the parameters Wavelet, Duration, Time step and Accuracy of `job`. `log`,
  /// `sources` and the exceptions are as in the constructor.
  static TraceSynthesis of(const Job &job, std::ostream *log, const std::vector<Source> &sources = {},
                           bool records_motion = false);

  /// Returns the time step of the traces, in seconds.
  double step() const { return time_step; }
  /// Returns the number of samples in a trace.
  int samples() const { return length; }
  /// Returns the wavelet as it is used, after any continuation and fading of its end.
  const Wavelet &wavelet() const { return signal; }
  /// Returns the frequencies at which to solve, in Hz and in ascending order.
  const std::vector<double> &frequencies() const { return hertz; }
  /// Returns `settings` adapted to the frequency with the index `frequency`: they get the damping, and the
  /// accuracy that this frequency needs. Settings that fix the mesh and ask for no accuracy get only the
  /// damping.
  Settings settings_for(std::size_t frequency, Settings settings) const;

  /// Returns whether every part of the source with the index `source` fires after the traces' end. Its traces
  /// are then zero, and need no synthesis.
  bool is_too_late(std::size_t source) const { return source < too_late.size() && too_late[source]; }
  /// Returns whether the choice of frequencies allows for a source with a negative delay, or for a wavelet
  /// that was continued beyond its last sample.
  bool is_extended() const { return advance() > 0 || is_continued; }

  /// Returns the traces of one source, indexed `[receiver][time]`, from its `values` at the receivers,
  /// indexed `[frequency][receiver]`.
  std::vector<float> traces(const std::vector<Complex> &values) const;
  /// Returns the expected squared error of traces(values), summed over all receivers and samples. `errors`
  /// holds the relative error of the `values` at each frequency. The error of ending the band is added.
  double squared_error(const std::vector<Complex> &values, const std::vector<double> &errors) const;

private:
  /// Returns how many seconds before time 0 the earliest source fires, or 0 if no delay is negative.
  double advance() const { return first_delay < 0 ? -first_delay : 0; }
  void take_delays(const std::vector<Source> &sources, std::ostream *log);
  /// Continues the wavelet if it is cut off at or after the traces' end, and fades out the part that comes
  /// too late to be recorded. Both keep its band narrow.
  void end_wavelet(double accuracy);
  void pick_frequencies(double accuracy, std::ostream *log);
  /// Gives each frequency its own accuracy, which is looser where the wavelet's spectrum is weak.
  void share_out(double accuracy);

  Wavelet signal;
  double time_step;
  int length;
  bool favours_low_frequencies;
  double first_delay = 0;
  std::vector<bool> too_late;
  bool is_continued = false;
  /// The time of the wavelet's last sample, if the wavelet jumps to zero there and the traces record that
  /// jump.
  std::optional<double> jump;
  double period = 0;
  double damping = 0;
  std::vector<double> hertz;
  /// The Fourier transform of the damped wavelet at each frequency, times 2 / period.
  std::vector<Complex> spectrum;
  /// Its modulus at the next frequency below the band, and at the next one above.
  std::array<double, 2> beyond_band{};
  std::vector<double> accuracies;
  /// The factors -Re w and Im w of w = exp((damping - 2 pi i f) t), indexed `[frequency][part][time]`. The
  /// first call of traces() computes them.
  mutable std::vector<float> waves;
};
} // namespace lsweeps
