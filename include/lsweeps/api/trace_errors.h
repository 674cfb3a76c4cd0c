#pragma once

#include <lsweeps/api/traces.h>

namespace lsweeps
{
/// Estimates the error of each source's time traces, and judges the worst. No call is collective.
class TraceErrors
{
public:
  /// `synthesis` must outlive this object. `accuracy` is the relative error that the user has asked for, if
  /// any.
  TraceErrors(const TraceSynthesis &synthesis, std::optional<double> accuracy)
      : synthesis(&synthesis), accuracy(accuracy)
  {
  }

  /// Takes one source's results into account.
  /// @param source The source's index, for the message.
  /// @param values Its values at the receivers, indexed `[frequency][receiver]`.
  /// @param errors Their relative error at each frequency, or NaN where that is not known.
  /// @param traces The traces that the synthesis has made of those values.
  /// @param components What each receiver records, unless all record the pressure. Pressures, displacements
  /// and
  /// velocities each have their own relative error.
  void add(std::size_t source, const std::vector<Complex> &values, const std::vector<double> &errors,
           const std::vector<float> &traces, const std::vector<Component> &components = {});

  /// Returns the largest relative error of a source's traces, in the 2-norm over its receivers and samples.
  /// There is none if an estimate is missing, or if all traces are zero.
  std::optional<double> worst() const;
  /// Returns whether that is clearly above the accuracy that was asked for.
  bool misses_accuracy() const;
  /// Returns a sentence that names the cause and the remedy, if the worst error misses the accuracy or is
  /// over 5%.
  std::optional<std::string> warning() const;

private:
  void add_alike(std::size_t source, const std::vector<Complex> &values, const std::vector<double> &errors,
                 const std::vector<float> &traces);
  struct Gather
  {
    std::size_t source;
    double error;
    /// The factor from a relative error of the solves to the relative error of the traces.
    double amplification;
  };

  const TraceSynthesis *synthesis;
  std::optional<double> accuracy;
  std::optional<Gather> worst_gather;
  bool lacks_estimate = false;
};
} // namespace lsweeps
