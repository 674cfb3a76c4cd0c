#pragma once

#include <lsweeps/solver/estimate/error_norm.h>
#include <lsweeps/solver/survey_solver.h>

namespace lsweeps
{
/// What a companion discretization makes of a run of a survey's sources.
///
/// A few shots are simply solved again. Many shots that share their receivers are covered by probes: the
/// receivers are dealt out in turn to a few probes, and those of each probe fire together with random phases
/// g. The matrix is symmetric, so a probe's field at a source is the sum of g times that shot's data. The
/// same sum over other data differs from it by the sum of g times their errors, whose mean square is the sum
/// of the errors' squares. So the cost does not depend on the number of shots.
class References
{
public:
  /// Collective. For the sources from `first` on, as far as their readings take little memory.
  References(SurveySolver &companion, const ErrorNorm &norm, int first);

  bool covers(int source) const { return source >= first && source < end(); }
  int end() const { return first + count(references); }
  bool is_probed(int source) const { return !references[source - first].probed.empty(); }
  /// The relative difference of a source's readings from the companion's; nothing if either did not converge.
  std::optional<double> difference(const ErrorNorm &norm, int source, const Readings &readings) const;

private:
  struct Reference
  {
    /// Of a probed source, only its convergence.
    Readings readings;
    /// By probe, its field at the source.
    std::vector<Complex> probed;
  };

  /// The sources that are worth probing, in groups that share their receivers.
  std::vector<std::vector<int>> groups_to_probe(const ErrorNorm &norm) const;
  void probe(SurveySolver &companion, const Survey &survey, const std::vector<int> &group);
  void solve_the_rest(SurveySolver &companion, const ErrorNorm &norm);
  /// By probe, the sum of g times the values at its receivers.
  std::vector<Complex> summed(const std::vector<Complex> &values) const;
  /// By probe: whether one of its receivers lies on the source, which spoils it for that shot.
  std::vector<bool> spoilt(const std::vector<bool> &coincident) const;

  int first;
  int probes;
  /// The g, by a receiver's place among those of a shot.
  std::vector<Complex> phases;
  std::vector<Reference> references;
};
} // namespace lsweeps
