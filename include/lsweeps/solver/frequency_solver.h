#pragma once

#include <lsweeps/base/threads.h>
#include <lsweeps/krylov/krylov_solver.h>
#include <lsweeps/solver/factorised_system.h>
#include <lsweeps/solver/near_field.h>
#include <lsweeps/survey/wave_field.h>

namespace lsweeps
{
/// Solves at one frequency for any number of sources, with one set of factors. Its calls are collective.
class FrequencySolver
{
public:
  /// Builds the mesh. The first solve factorises, so a point in a hole of the mesh can be refused before
  /// that.
  FrequencySolver(const RunPlan &plan, Medium &medium, const Communicator &comm);

  void factorise();
  /// Refuses a source that the mesh or the medium cannot take.
  void check(const Source &source) const;

  /// Solves for as many of the first `sources` as make a batch, and returns how each ended.
  std::vector<Convergence> solve_some(Span<const Source> sources, const KrylovSolver::Monitor &monitor = {});
  /// The field of one of those, until the next solve.
  WaveField field(int column) const;
  /// The error of the first of those solves, whose source is given, with its parts if it is above `notable`.
  std::optional<ErrorEstimate> estimate_error(const Source &source, const std::vector<Point> &receivers,
                                              double notable, Medium &medium);

  const RunPlan plan;
  PhaseTimes times;
  FactorisedSystem factors;
  const Locator locator;
  NearField near_field;

private:
  FrequencySolver(const RunPlan &plan, Medium &medium, const Communicator &comm, const Stopwatch &since_start,
                  const ThreadScope &threads);

  Scattering scattering;
  std::optional<KrylovSolver> krylov;
  LongVector<double> b;
  // Of the last solve.
  SourceBatch batch;
  LongVector<double> x;
  std::vector<double> ghosts;
  std::vector<std::optional<PlaneWave>> waves;
  int most_iterations = 0;
};
} // namespace lsweeps
