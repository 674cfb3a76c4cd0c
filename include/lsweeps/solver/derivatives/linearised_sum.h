#pragma once

#include <lsweeps/solver/azimuthal_sum.h>
#include <lsweeps/solver/derivatives/linearised_solver.h>

namespace lsweeps
{
/// The derivatives of values that are sums over azimuthal orders. A response needs the whole sum, so the
/// orders are passed once for the values, once for a change, and once for a gradient. It refers to the
/// survey.
class LinearisedSum
{
public:
  LinearisedSum(const Survey &survey, VariedProperties varied) : survey(survey), varied(varied) {}

  /// Takes the next sources' values and orders.
  void add(const AzimuthalSum &more);
  int sources() const { return count(values); }

  /// Collective; as LinearisedSolver::run(), once all sources are added. Tells whether a limit was met.
  bool run(FrequencySolver &solver, const Tangent *change, const LinearisedSolver::Respond &respond,
           Tangent *gradient) const;

private:
  const Survey &survey;
  VariedProperties varied;
  std::vector<std::vector<Complex>> values;
  std::vector<std::vector<double>> weights;
  std::vector<Convergence> outcomes;
};
} // namespace lsweeps
