#pragma once

#include <lsweeps/solver/derivatives/near_field_derivative.h>

#include <deque>

namespace lsweeps
{
/// A change of the model and of each point source's weight, or a gradient by them.
struct Tangent
{
  GridValues grids;
  /// By source and point; may be empty.
  std::vector<std::vector<Complex>> weights;
};

/// The derivative of the values at the receivers, d = R u + n with A u = b, and its transpose. Beside A, the
/// sharpening in R and b depends on the medium, and so does the near field's correction n. A is symmetric, so
/// the transpose takes the same factors. It refers to its arguments, and its calls are collective.
class LinearisedSolver
{
public:
  LinearisedSolver(FrequencySolver &solver, const Survey &survey, VariedProperties varied);

  /// Takes a source's values and their change, and returns a real function's derivative by them: that by the
  /// real parts, plus i times that by the imaginary parts.
  using Respond = std::function<std::vector<Complex>(int source, std::vector<Complex> values,
                                                     std::vector<Complex> change)>;

  /// One pass over the sources, a batch at a time. The change of the values needs a `change`, and costs one
  /// more solve; so does that function's `gradient`. `done` tells how the first batch ended if it is solved
  /// already. Throws a ConvergenceError.
  void run(const Tangent *change, const Respond &respond, Tangent *gradient,
           const std::vector<Convergence> &done);

  bool has_met_a_limit = false;

private:
  /// One column of the present batch.
  struct Shot
  {
    int number;
    const Source &source;
    std::vector<Location> locations;
    std::vector<NearFieldDerivative> near_fields;
    /// The values; and their change, in whose place the conjugated response then stands.
    std::vector<Complex> values;
    std::vector<Complex> second;
  };

  void add_shot(int number);
  void require_convergence(const std::vector<Convergence> &outcome, const char *kind) const;
  /// The derivative of the logarithm of the k^2 with which a cell is sharpened.
  CellVariation sharpening_slope(const Cell &cell) const;
  void find_changes(const SystemVariation &variation, const CellOperator &lost, const Tangent &change);
  void add_gradient(SystemVariation &sum, Tangent &gradient);

  FrequencySolver &solver;
  const DiscreteSystem &system;
  const Survey &survey;
  VariedProperties varied;
  std::vector<Location> receivers;
  std::deque<Shot> shots;
  /// The changes of the batch's fields, and then its adjoint fields.
  Fields second;
};
} // namespace lsweeps
