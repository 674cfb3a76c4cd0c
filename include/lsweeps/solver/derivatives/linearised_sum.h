#pragma once

#include <lsweeps/solver/derivatives/linearised_solver.h>
#include <lsweeps/solver/term_sum.h>

namespace lsweeps
{
/// Computes the derivatives of receiver data that are sums of terms; see TermSum. The objective needs the
/// whole sum, so the terms are solved once for the data, once for a perturbation, and once for a gradient.
/// The object holds a reference to the survey.
class LinearisedSum
{
public:
  LinearisedSum(const Survey &survey, VariedProperties varied) : survey(survey), varied(varied) {}

  /// Appends the data of the next sources, and the weights of their terms.
  void add(const TermSum &more);
  int sources() const { return count(values); }

  /// Does what LinearisedSolver::run() does, once all sources have been added. Returns whether
  /// Linearisation::has_met_a_limit() held in any term. Collective.
  bool run(FrequencySolver &solver, const Tangent *change, const LinearisedSolver::Respond &respond,
           Tangent *gradient) const;

private:
  const Survey &survey;
  VariedProperties varied;
  std::vector<std::vector<Complex>> values;
  std::vector<std::function<std::vector<Complex>(int term)>> weights;
  TermSum::Select select;
  int terms = 0;
  std::vector<Convergence> outcomes;
};
} // namespace lsweeps
