#pragma once

#include <lsweeps/solver/frequency_solver.h>

namespace lsweeps
{
/// Whether a source of an axisymmetric problem is not the same all round the axis.
bool needs_orders(const Source &source);

/// The fields of some sources of an axisymmetric problem, in the plane through the axis, as sums over
/// azimuthal orders. Each order is factorised once, for all sources that still need it. It refers to its
/// arguments, and its calls are collective.
class AzimuthalSum
{
public:
  /// Sums until what is left is a small part of `accuracy`.
  AzimuthalSum(FrequencySolver &solver, const Survey &survey, Span<const Source> sources, double accuracy,
               const KrylovSolver::Monitor &monitor);

  struct Sum
  {
    /// Of the worst order.
    Convergence convergence{true};
    /// The factor of each order.
    std::vector<double> weights;
    /// At its receivers; for a plane wave, the scattered field.
    std::vector<Complex> values;
    /// Of a plane wave: in the survey's directions, and then backwards.
    std::vector<Complex> far_field;

    /// Unless zero, about what the sum lacks, because the orders ran out.
    double remainder = 0;
    /// On the side of positive x, and on the other.
    std::array<Fields, 2> fields;
  };
  std::vector<Sum> sums;

  /// On one of those sides, for the present medium.
  WaveField field(int source, int side) const;
  /// How many sources may be summed together.
  static int most_sources(const RunPlan &plan);

private:
  /// What tells whether a sum may end.
  struct Tail
  {
    /// At points all over the domain.
    std::vector<Location> probes;
    std::vector<Complex> at_probes;
    /// The terms of the last three orders: at the receivers, in the far field and at the probes.
    std::array<std::array<std::vector<Complex>, 3>, 3> terms;
    std::vector<double> changes;
    /// The weights of the orders with which it ends, the last first.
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
