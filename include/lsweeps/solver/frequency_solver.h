#pragma once

#include <lsweeps/base/threads.h>
#include <lsweeps/krylov/krylov_solver.h>
#include <lsweeps/planning/run_plan.h>
#include <lsweeps/solver/factorised_system.h>
#include <lsweeps/solver/near_field.h>
#include <lsweeps/survey/wave_field.h>
#include <lsweeps/system/cell_records.h>

namespace lsweeps
{
/// The solutions of one batch.
struct Fields
{
  SourceBatch batch;
  LongVector<double> owned;
  std::vector<double> ghosts;
};

/// Solves at one frequency for any number of sources, with one set of factors. Its calls are collective.
class FrequencySolver
{
public:
  /// Builds the mesh. The first solve factorises, so a point in a hole of the mesh can be refused before
  /// that. It refers to the medium.
  FrequencySolver(const RunPlan &plan, Medium &medium, const Communicator &comm);

  void factorise();
  /// Needs `keeps_dofs` before the first solve. The first medium still shapes the mesh, and decides which
  /// near fields are corrected.
  void set_medium(Medium &medium);
  /// Of an axisymmetric problem, whose table of DoFs is always kept. The order is a term in the sums for the
  /// sources `summed`.
  void set_order(int order, Span<const Source> summed = {});
  /// Takes the tolerance and the purpose of another plan for the same mesh, and keeps the factors.
  void set_tolerance(const RunPlan &other);
  Medium &medium() const { return *present; }
  bool is_factorised() const { return krylov.has_value(); }
  /// Refuses a source that the mesh or the medium cannot take.
  void check(const Source &source) const;

  /// Solves for as many of the first `sources` as make a batch, and returns how each ended.
  std::vector<Convergence> solve_some(Span<const Source> sources, const KrylovSolver::Monitor &monitor = {});
  /// The field of one of those, until the next solve.
  WaveField field(int column) const;
  std::optional<PlaneWave> wave_of(const Source &source) const
  {
    return source.plane_wave ? std::optional(scattering->wave(*source.plane_wave)) : std::nullopt;
  }
  /// All of them.
  const Fields &fields() const { return solved; }
  /// Solves for the loads that `fill` sets, one per column of `result`'s batch.
  std::vector<Convergence> solve_loads(const std::function<void(Span<double>)> &fill, Fields &result,
                                       const KrylovSolver::Monitor &monitor);
  WaveField field(const Fields &all, int column, const std::optional<PlaneWave> &wave = {}) const;
  /// For the first `columns` of `all`: the sum over the rows of a source's load times that column of `all`.
  /// The matrix is symmetric, so that is the source's field as seen by whatever made the column's load.
  std::vector<Complex> products_with(const Source &source, const Fields &all, int columns) const;
  /// Of a closed and lossless domain, from the first of those solves: the relative distance of the frequency
  /// from the resonances that make up its field. It costs one more solve.
  std::optional<double> detuning();

  RunPlan plan;
  PhaseTimes times;
  FactorisedSystem factors;
  const Locator locator;
  NearField near_field;
  /// Whether the table of DoFs outlives the factorisation, which needs it.
  bool keeps_dofs = false;

private:
  FrequencySolver(const RunPlan &plan, Medium &medium, const Communicator &comm, const Stopwatch &since_start,
                  const ThreadScope &threads);

  void start_krylov();

  Medium *present;
  std::optional<Scattering> scattering;
  std::optional<KrylovSolver> krylov;
  LongVector<double> b;
  // Of the last solve.
  Fields solved;
  std::vector<std::optional<PlaneWave>> waves;
  int most_iterations = 0;
};
} // namespace lsweeps
