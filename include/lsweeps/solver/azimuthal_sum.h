#pragma once

#include <lsweeps/solver/frequency_solver.h>

namespace lsweeps
{
/// Returns whether a source in an axisymmetric problem varies with the azimuth, so that its field needs
/// orders above 0.
bool needs_orders(const Source &source);

/// Computes the fields of several sources in an axisymmetric problem as sums over azimuthal orders, in the
/// plane through the axis. Each order is factorised once, for all sources that still need it. The object
/// holds references to its arguments, and its calls are collective.
class AzimuthalSum
{
public:
  /// Adds orders until the estimated rest of each sum is a small fraction of `accuracy`.
  AzimuthalSum(FrequencySolver &solver, const Survey &survey, Span<const Source> sources, double accuracy,
               const IterationMonitor &monitor);

  struct Sum
  {
    /// The worst convergence over all orders.
    Convergence convergence{true};
    /// The weight of each order in the sum.
    std::vector<double> weights;
    /// The field at the source's receivers. For a plane wave it is the scattered field.
    std::vector<Complex> values;
    /// For a plane wave, the far field in the survey's directions, followed by the backscatter.
    std::vector<Complex> far_field;

    /// The estimated relative truncation error if the limit on the number of orders was reached; otherwise
    /// zero.
    double remainder = 0;
    /// The summed field on the side x > 0 of the axis, and on the side x < 0.
    std::array<Fields, 2> fields;
  };
  std::vector<Sum> sums;

  /// Returns the summed field of `source` on one side of the axis (0 for x > 0, 1 for x < 0), in the solver's
  /// present medium.
  WaveField field(int source, int side) const;
  /// Returns how many sources can be summed together in the memory that the plan leaves free.
  static int most_sources(double free_bytes, double unknowns);

private:
  /// The recent terms of one source's sum, from which its convergence is judged.
  struct Tail
  {
    /// Sample points scattered over the domain, and the partial sum at each.
    std::vector<Location> probes;
    std::vector<Complex> at_probes;
    /// The terms of the last three orders, the latest first. Each has its values at the receivers, in the far
    /// field and at the sample points.
    std::array<std::array<std::vector<Complex>, 3>, 3> terms;
    std::vector<double> changes;
    /// Once the sum has been told to end, the weights of the orders that are still to be added, in reverse
    /// order.
    std::optional<std::vector<double>> ending;
  };

  void add_order(int order, int source, int column, const Convergence &convergence);

  void judge(int order, int source);

  FrequencySolver &solver;
  const Survey &survey;
  Span<const Source> sources;
  double accuracy;
  std::vector<Location> receivers;
  std::vector<Tail> tails;
};
} // namespace lsweeps
