#pragma once

#include <lsweeps/solver/frequency_solver.h>

#include <functional>

namespace lsweeps
{
/// The fields of several sources in 3D, as weighted sums of terms that are solved on one 2D mesh. Each term
/// is factorised once, for all sources that need it. A derived class chooses the terms, and sums them in its
/// constructor. The object holds references to its arguments, and its calls are collective.
class TermSum
{
public:
  virtual ~TermSum() = default;

  struct Sum
  {
    /// The worst convergence over all terms.
    Convergence convergence{true};
    int terms = 0;
    /// Returns the weight of a term at each of the source's receivers. It may outlive the TermSum.
    std::function<std::vector<Complex>(int term)> weights;
    /// The field at the source's receivers. For a plane wave it is the scattered field.
    std::vector<Complex> values;
    /// For a plane wave, the far field in the survey's directions, followed by the backscatter.
    std::vector<Complex> far_field;
    /// The estimated relative truncation error if the limit on the number of terms was reached; otherwise
    /// zero.
    double remainder = 0;
    /// The summed field on each side. With an axis, these are the sides x > 0 and x < 0.
    std::array<Fields, 2> fields;
  };
  std::vector<Sum> sums;

  /// Makes a solver's system that of a term. It may outlive the TermSum, but not the survey.
  using Select = std::function<void(FrequencySolver &, int term)>;
  Select select;

  /// The number of fields per source, which is 2 if there is an axis, and otherwise 1.
  const int sides;
  /// Returns the summed field of `source` on one side, in the solver's present medium.
  virtual WaveField field(int source, int side) const = 0;

  /// Returns how many sources can be summed together in the memory that the plan leaves free.
  static int most_sources(const RunPlan &plan);

protected:
  TermSum(FrequencySolver &solver, const Survey &survey, Span<const Source> sources, Select select);

  /// Solves one term for the sources with the indices `open`. While the field of each is a column of the
  /// solver's batch, it calls add(source, column).
  void solve_term(int term, const std::vector<int> &open, const IterationMonitor &monitor,
                  const std::function<void(int source, int column)> &add);
  /// Adds a multiple of a column of the solver's batch to one side of a source's field.
  void add_to_field(int source, int side, Complex factor, int column);

  FrequencySolver &solver;
  const Survey &survey;
  Span<const Source> sources;
  std::vector<Location> receivers;
};
} // namespace lsweeps
