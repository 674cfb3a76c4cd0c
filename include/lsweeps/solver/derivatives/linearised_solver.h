#pragma once

#include <lsweeps/equations/acoustic/derivatives/near_field_derivative.h>

#include <deque>

namespace lsweeps
{
/// A perturbation of the model and of the point sources' weights, or a gradient with respect to them.
struct Tangent
{
  GridValues grids;
  /// The entries for the weights, indexed by source and then by point. It may be empty.
  std::vector<std::vector<Complex>> weights;
};

/// Applies the Jacobian of the receiver data d = R u + n, where A u = b, and its transpose. Here R samples
/// the field at the receivers and n is the NearField correction. Besides A, both n and the Sharpening in R
/// and b depend on the medium. A is symmetric, so the adjoint solves use the same factors. The object holds
/// references to its arguments, and its calls are collective.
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
  /// The state of one source in the present batch.
  struct Shot
  {
    int number;
    const Source &source;
    std::vector<Location> locations;
    std::vector<NearFieldDerivative> near_fields;
    /// `values` holds the data. `second` first holds their perturbation, and later the conjugate of what
    /// Respond returned, which is the adjoint source.
    std::vector<Complex> values;
    std::vector<Complex> second;
  };

  void add_shot(int number);
  void require_convergence(const std::vector<Convergence> &outcome, const char *kind) const;
  /// Returns the derivative of log(k^2) with respect to the cell's coefficients, for the k^2 that sharpens
  /// the field in that cell.
  CellVariation sharpening_slope(const Cell &cell) const;
  void find_changes(const SystemVariation &variation, const AcousticOperator &lost, const Tangent &change);
  void add_gradient(SystemVariation &sum, Tangent &gradient);

  FrequencySolver &solver;
  const AcousticSystem &system;
  const Survey &survey;
  VariedProperties varied;
  std::vector<Location> receivers;
  std::deque<Shot> shots;
  /// Holds the perturbations of the batch's fields first, and its adjoint fields afterwards.
  Fields second;
};
} // namespace lsweeps
