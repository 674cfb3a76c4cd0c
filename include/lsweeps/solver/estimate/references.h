#pragma once

#include <lsweeps/solver/estimate/error_norm.h>
#include <lsweeps/solver/survey_solver.h>

namespace lsweeps
{
/// The companion's results for a range of a survey's sources, with which the actual results are compared.
///
/// If there are few shots, they are simply solved again. Many shots that share their receivers are checked by
/// probes instead. The receivers are dealt out in turn to a few probes, and the receivers r of one probe fire
/// together with random phases g_r. The matrix is symmetric, so the probe's field at source s is sum_r g_r
/// D_sr, where D are the companion's data. The same sum over the actual data d differs from it by sum_r g_r
/// (d_sr - D_sr), whose mean square is sum_r |d_sr - D_sr|^2. So the cost does not depend on the number of
/// shots.
class References
{
public:
  /// Computes the references for the sources from `first` on, for as many as fit in a small, fixed amount of
  /// memory. Collective.
  References(SurveySolver &companion, const ErrorNorm &norm, int first);

  bool covers(int source) const { return source >= first && source < end(); }
  int end() const { return first + count(references); }
  bool is_probed(int source) const { return !references[source - first].probed.empty(); }
  /// Returns the relative difference of a source's readings from the companion's, or nothing if either solve
  /// did not converge.
  std::optional<double> difference(const ErrorNorm &norm, int source, const Readings &readings) const;

private:
  struct Reference
  {
    /// The companion's readings. If the source is checked by probes, only the convergence is set.
    Readings readings;
    /// The field of each probe at the source.
    std::vector<Complex> probed;
  };

  /// Returns the sources that probes can check, in groups that share their receivers and, in 2.5D, their y.
  std::vector<std::vector<int>> groups_to_probe(const ErrorNorm &norm, bool has_y) const;
  void probe(SurveySolver &companion, const ErrorNorm &norm, const std::vector<int> &group);
  void solve_the_rest(SurveySolver &companion, const ErrorNorm &norm);
  /// The probe to which each receiver of a shot belongs, and its weight g_r there. Pressures and motions have
  /// separate probes.
  struct Dealing
  {
    std::vector<int> probes;
    std::vector<Complex> weights;
  };
  Dealing deal(const ErrorNorm &norm, const Source &source) const;

  /// Returns sum_r g_r values[r] over the receivers of each probe.
  std::vector<Complex> summed(const Dealing &dealing, const std::vector<Complex> &values) const;

  /// Returns, for each probe, whether one of its receivers lies on the source. Such a probe is left out for
  /// that shot.
  std::vector<bool> spoilt(const Dealing &dealing, const std::vector<bool> &coincident) const;

  int all_probes() const { return probes * count(ErrorNorm::kinds); }

  int first;
  /// The number of probes of each kind.
  int probes;
  /// The random phases g_r, indexed by a receiver's position in the shot's list.
  std::vector<Complex> phases;
  std::vector<Reference> references;
};
} // namespace lsweeps
