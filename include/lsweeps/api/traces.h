#pragma once

#include <lsweeps/base/errors.h>
#include <lsweeps/base/job.h>

#include <iosfwd>

namespace lsweeps
{
/// Time traces as a sum over damped frequencies, which it picks for a wavelet. No call is collective.
///
/// The traces solve u_tt / (rho c^2) - div((1/rho) grad u) = wavelet(t) f. The sum repeats after twice their
/// length, and the damping mutes what would wrap round.
class TraceSynthesis
{
public:
  /// For `samples` times from 0 on. `accuracy` is the relative error wanted in the traces, by default 1%.
  /// `log`, unless null, is told of the choice.
  TraceSynthesis(Wavelet wavelet, double step, int samples, std::optional<double> accuracy,
                 std::ostream *log);
  /// From the parameters Wavelet, Duration, Time step and Accuracy.
  static TraceSynthesis of(const Job &job, std::ostream *log);

  double step() const { return time_step; }
  int samples() const { return length; }
  const Wavelet &wavelet() const { return signal; }
  const std::vector<double> &frequencies() const { return hertz; }
  /// With the damping and, unless they state a mesh and no accuracy, the accuracy that this frequency needs.
  Settings settings_for(std::size_t frequency, Settings settings) const;

  /// From [frequency][receiver] to [receiver][time].
  std::vector<float> traces(const std::vector<Complex> &values) const;
  /// The sum of squares that the traces of these values are expected to be off by, from each frequency's
  /// relative error.
  double squared_error(const std::vector<Complex> &values, const std::vector<double> &errors) const;

private:
  void pick_frequencies(double accuracy, std::ostream *log);
  void share_out(double accuracy);

  Wavelet signal;
  double time_step;
  int length;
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
