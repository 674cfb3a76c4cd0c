#pragma once

#include <lsweeps/base/errors.h>
#include <lsweeps/base/job.h>

#include <iosfwd>

namespace lsweeps
{
/// Time traces as a sum over damped frequencies, which it picks for a wavelet. No call is collective.
///
/// The traces solve u_tt / (rho c^2) - div((1/rho) grad u) = wavelet(t) f. The sum repeats after twice the
/// time from the first firing to their end, and the damping mutes what would wrap round.
class TraceSynthesis
{
public:
  /// For `samples` times from 0 on. `accuracy` is the relative error wanted in the traces, by default 1%.
  /// `log`, unless null, is told of the choice. The `sources` must be given if any of them has a delay.
  TraceSynthesis(Wavelet wavelet, double step, int samples, std::optional<double> accuracy, std::ostream *log,
                 const std::vector<Source> &sources = {});
  /// From the parameters Wavelet, Duration, Time step and Accuracy.
  static TraceSynthesis of(const Job &job, std::ostream *log, const std::vector<Source> &sources = {});

  double step() const { return time_step; }
  int samples() const { return length; }
  const Wavelet &wavelet() const { return signal; }
  const std::vector<double> &frequencies() const { return hertz; }
  /// With the damping and, unless they state a mesh and no accuracy, the accuracy that this frequency needs.
  Settings settings_for(std::size_t frequency, Settings settings) const;

  /// Whether all of this source fires after the traces' end. They are then zero, and need no sum.
  bool is_too_late(std::size_t source) const { return source < too_late.size() && too_late[source]; }
  /// Whether the frequencies allow for an early source, or for a wavelet that goes on after its last sample.
  bool is_extended() const { return advance() > 0 || is_continued; }

  /// From [frequency][receiver] to [receiver][time].
  std::vector<float> traces(const std::vector<Complex> &values) const;
  /// The sum of squares that the traces of these values are expected to be off by, from each frequency's
  /// relative error.
  double squared_error(const std::vector<Complex> &values, const std::vector<double> &errors) const;

private:
  /// How long before the time 0 the earliest source fires its wavelet, if any does.
  double advance() const { return first_delay < 0 ? -first_delay : 0; }
  void take_delays(const std::vector<Source> &sources, std::ostream *log);
  void end_wavelet(double accuracy);
  void pick_frequencies(double accuracy, std::ostream *log);
  void share_out(double accuracy);

  Wavelet signal;
  double time_step;
  int length;
  double first_delay = 0;
  std::vector<bool> too_late;
  bool is_continued = false;
  /// The time of the wavelet's last sample, if the traces record its drop to zero.
  std::optional<double> jump;
  double period = 0;
  double damping = 0;
  std::vector<double> hertz;
  /// The damped wavelet's, times 2 / period.
  std::vector<Complex> spectrum;
  std::vector<double> accuracies;
  /// [frequency][real or imaginary part][time], from the first call that needs it.
  mutable std::vector<float> waves;
};
} // namespace lsweeps
