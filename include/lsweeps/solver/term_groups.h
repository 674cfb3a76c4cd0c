#pragma once

#include <lsweeps/planning/transverse_rule.h>
#include <lsweeps/solver/survey_solver.h>

namespace lsweeps
{
/// Deals the terms of a 2.5D sum out to groups of ranks. Each group builds the mesh for itself and factorises
/// only its own terms, so the groups need not communicate until their values are added up. Any other problem
/// is one term, for all ranks. The object holds references to its arguments, and its calls are collective.
class TermGroups
{
public:
  TermGroups(SurveySolver &whole, const Survey &survey);

  /// Returns the number of groups that would share the terms of the solver's plan.
  static int count_for(const SurveySolver &whole);

  /// One term, and the solver of the group that takes it.
  struct Term
  {
    SurveySolver &solver;
    /// The wavenumber along y.
    Complex wavenumber;
    /// Returns the term's weight at each receiver of a source.
    std::function<std::vector<Complex>(const Source &)> weights;
  };

  /// Calls `visit` for each term of this rank's group. If it fails in one group, all throw.
  void for_each_term(const std::function<void(const Term &)> &visit);

  /// These combine what the groups have found, so that all ranks have the sum, or the worst.
  void add_up(std::vector<Complex> &values) const;
  void take_worst(Convergence &convergence) const;

  int groups() const { return number; }
  int terms() const { return rule ? rule->size() : 1; }

private:
  SurveySolver &whole;
  const Survey &survey;
  std::optional<TransverseRule> rule;
  int number;
  /// This rank's group, and its ranks.
  int own;
  Communicator part;
};
} // namespace lsweeps
