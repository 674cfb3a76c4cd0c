#pragma once

#include <lsweeps/patch_solvers/mumps.h>
#include <lsweeps/system/discrete_system.h>

#include <variant>

namespace lsweeps
{
struct SolverSettings;

/// A direct solver that factorises the whole system with MUMPS, over all ranks. Its calls are collective.
class WholeSystemMumps
{
public:
  WholeSystemMumps(const DiscreteSystem &system, const SolverSettings &settings);

  /// Solves for all columns of the batch in one call.
  void apply(Span<const double> source, Span<double> output, SourceBatch batch);
  std::size_t factor_bytes() const;

private:
  template <typename Number>
  void solve(Mumps<Number> &solver, Span<const double> source, Span<double> output, SourceBatch batch);

  const DiscreteSystem &system;
  /// The number of rows that each rank owns, and the global index of its first row.
  std::vector<int> counts;
  std::vector<int> starts;
  std::variant<std::monostate, Mumps<float>, Mumps<double>> mumps;
};
} // namespace lsweeps
