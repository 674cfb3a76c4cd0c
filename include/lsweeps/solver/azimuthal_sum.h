#pragma once

#include <lsweeps/solver/term_sum.h>

namespace lsweeps
{
/// Computes the fields of several sources in an axisymmetric problem as sums over azimuthal orders, in the
/// plane through the axis.
class AzimuthalSum final : public TermSum
{
public:
  /// Adds orders until the estimated rest of each sum is a small fraction of `accuracy`.
  AzimuthalSum(FrequencySolver &solver, const Survey &survey, Span<const Source> sources, double accuracy,
               const IterationMonitor &monitor);

  WaveField field(int source, int side) const override;

private:
  /// The recent terms of one source's sum, from which its convergence is judged.
  struct Tail
  {
    /// Sample points scattered over the domain, and the partial sum at each.
    std::vector<Location> probes;
    /// No true term lies beyond this order.
    double last_order = infinity;
    std::vector<Complex> at_probes;
    /// The terms of the last three orders, the latest first. Each has its values at the receivers, in the far
    /// field and at the sample points.
    std::array<std::array<std::vector<Complex>, 3>, 3> terms;
    std::vector<double> changes;
    /// The weight of each order so far.
    std::vector<double> weights;
    /// Once the sum has been told to end, the weights of the orders that are still to be added, in reverse
    /// order.
    std::optional<std::vector<double>> ending;
  };

  void add_order(int order, int source, int column);

  void judge(int order, int source);

  double accuracy;
  std::vector<Tail> tails;
};
} // namespace lsweeps
