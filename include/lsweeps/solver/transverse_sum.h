#pragma once

#include <lsweeps/planning/transverse_rule.h>
#include <lsweeps/solver/term_sum.h>

namespace lsweeps
{
/// Returns the rule by which the fields of a 2.5D survey are summed, for a plan's tolerance in `medium`.
TransverseRule transverse_rule_for(const RunPlan &plan, const Medium &medium, const Survey &survey);

/// Returns the weight of one term of a rule at each of the receivers of `source`.
std::vector<Complex> transverse_weights(const TransverseRule &rule, int term, const Source &source,
                                        const Survey &survey);

/// Computes the fields of several sources in a 2.5D problem as sums over the wavenumbers along y. The whole
/// field is that in the plane of y_of_field().
class TransverseSum final : public TermSum
{
public:
  /// `sources` are some of the survey's, or copies of them.
  TransverseSum(FrequencySolver &solver, const Survey &survey, Span<const Source> sources,
                const IterationMonitor &monitor);

  WaveField field(int source, int side) const override;
};
} // namespace lsweeps
