#pragma once

#include <lsweeps/solver/frequency_solver.h>

namespace lsweeps
{
/// Applies the Jacobian of a survey's receiver data, and its transpose; see Linearisation. The matrix is
/// symmetric, so the adjoint solves use the same factors. The object holds references to its arguments, and
/// its calls are collective.
class LinearisedSolver
{
public:
  LinearisedSolver(FrequencySolver &solver, const Survey &survey, VariedProperties varied);

  /// A callback that takes one source's data d and their perturbation. It returns the derivative of a real
  /// objective J with respect to the data, as dJ/d(Re d) + i dJ/d(Im d).
  using Respond = std::function<std::vector<Complex>(int source, std::vector<Complex> values,
                                                     std::vector<Complex> change)>;

  /// Solves for all sources, a batch at a time, and calls `respond` for each. If `change` is not null, the
  /// data's perturbation is computed for it. If `gradient` is not null, it receives the objective's gradient.
  /// Each of the two costs one more solve per source. If the first batch has been solved already, `done`
  /// holds its outcome; otherwise it is empty. Throws a ConvergenceError if a solve does not converge.
  void run(const Tangent *change, const Respond &respond, Tangent *gradient,
           const std::vector<Convergence> &done);

  bool has_met_a_limit = false;

private:
  FrequencySolver &solver;
  const Survey &survey;
  VariedProperties varied;
  std::vector<Location> receivers;
};
} // namespace lsweeps
