#pragma once

#include <lsweeps/solver/azimuthal_sum.h>
#include <lsweeps/solver/derivatives/linearised_solver.h>

namespace lsweeps
{
/// Computes the derivatives of receiver data that are sums over azimuthal orders. The objective needs the
/// whole sum, so the orders are solved once for the data, once for a perturbation, and once for a gradient.
/// The object holds a reference to the survey.
class LinearisedSum
{
public:
  LinearisedSum(const Survey &survey, VariedProperties varied) : survey(survey), varied(varied) {}

  /// Appends the data of the next sources, and the weights of their orders.
  void add(const AzimuthalSum &more);
  int sources() const { return count(values); }

  /// Does what LinearisedSolver::run() does, once all sources have been added. Returns whether
  /// Linearisation::has_met_a_limit() held in any order. Collective.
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
