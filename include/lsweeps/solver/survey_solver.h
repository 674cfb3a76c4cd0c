#pragma once

#include <lsweeps/planning/accuracy_plan.h>
#include <lsweeps/solver/solved_batch.h>

namespace lsweeps
{
/// Solves for the sources of a survey with one plan, a batch at a time. It sums terms (see TermSum) where
/// the sources need that, and factorises the whole system if the sweeps stall. Its calls are collective.
class SurveySolver
{
public:
  /// The mesh is not built until it is needed. With `keeps_dofs`, set_medium() can reuse the mesh and its
  /// DoFs after a factorisation. The object keeps references to `comm` and `log`.
  SurveySolver(AccuracyPlan plan, const Communicator &comm, const Log &log, bool keeps_dofs = false);

  const AccuracyPlan &plan() const { return own_plan; }
  /// Returns the plan's model, or the one last given to set_medium().
  MediumAndMesh &model() const { return *present; }
  const Communicator &ranks() const { return comm; }

  /// Returns the solver for this frequency, after building the mesh if necessary.
  FrequencySolver &built();
  /// Factorises now. Otherwise the first solve does so.
  void factorise();
  /// Frees the mesh and the factors, until they are needed again.
  void release();
  /// Returns the bytes that the solver is expected to hold at present.
  double held_memory() const;

  /// set_plan() switches to another plan, and frees the mesh and the factors. set_tolerance() keeps them, and
  /// needs a plan that differs only in its tolerance.
  void set_plan(AccuracyPlan next);
  void set_tolerance(AccuracyPlan next);
  /// Switches to the medium of `other`, on the mesh of the present plan.
  void set_medium(MediumAndMesh &other);

  /// Returns whether the survey's fields are sums over azimuthal orders.
  bool sums_orders(const Survey &survey) const;
  /// Returns whether the problem is 2.5D, so that all fields are sums over the wavenumbers along y.
  bool sums_wavenumbers() const { return own_plan.run().mesh.geometry == Geometry::two_and_a_half; }
  bool sums_terms(const Survey &survey) const { return sums_wavenumbers() || sums_orders(survey); }
  /// Solves for as many of the first `sources` as make one batch. The result holds references to the
  /// arguments.
  SolvedBatch solve(const Survey &survey, Span<const Source> sources, const IterationMonitor &monitor = {});
  /// solve_loads() solves for the right-hand sides that `load_of` adds for each column. `load_of` must use
  /// the solver that it is handed, since a stall replaces the solver. In a 2.5D problem the fields are those
  /// of one `transverse_wavenumber`.
  using LoadOf = std::function<void(const FrequencySolver &, int column, const AddLoad &)>;
  std::vector<Convergence> solve_loads(const LoadOf &load_of, Fields &result,
                                       Complex transverse_wavenumber = 0);

  /// Returns the time spent in each phase so far, summed over all meshes that were built.
  PhaseTimes times() const;
  /// Counts the times of another solver that has worked for this one.
  void add_times(const PhaseTimes &more);
  std::map<std::string, double> effort() const;
  /// Returns the number of meshes built so far.
  int builds() const { return built_meshes; }
  double unknowns() const { return last_unknowns; }

  /// The peak memory, in bytes, that the log reports with the next mesh, if it exceeds the plan's own
  /// estimate.
  double expected_peak = 0;

  /// Diagonalised patches that stall, or need factors against expectation, can cost a hundred times what was
  /// planned. If this is set, a solve then throws OverBudget on all ranks, and does not go on at that cost.
  bool keeps_to_plan = false;
  struct OverBudget : std::exception
  {
  };

private:
  /// Thrown on all ranks when the sweeps stall. It carries the plan to continue with.
  struct Stall : std::exception
  {
    Stall(AccuracyPlan recourse, int iterations) : recourse(std::move(recourse)), iterations(iterations) {}

    AccuracyPlan recourse;
    int iterations;
  };

  /// Calls `attempt`, and repeats it with a new plan whenever the sweeps stall or the patches' factors do not
  /// fit in memory.
  template <typename Attempt>
  auto with_recourse(const Attempt &attempt);
  /// Returns a monitor that calls `monitor`, and throws a Stall once factorising the whole system is expected
  /// to be cheaper than iterating on.
  IterationMonitor watched(const IterationMonitor &monitor, int sources) const;
  bool has_budget() const;
  void stall_unless_converged(const std::vector<Convergence> &outcome, int sources) const;
  std::unique_ptr<TermSum> sum_orders(const Survey &survey, Span<const Source> sources);
  std::unique_ptr<TermSum> sum_wavenumbers(const Survey &survey, Span<const Source> sources);

  AccuracyPlan own_plan;
  const Communicator &comm;
  const Log &log;
  bool keeps_dofs;
  MediumAndMesh *present;
  std::optional<FrequencySolver> solver;
  /// The times of the solvers that have been released.
  PhaseTimes earlier_times;
  double last_unknowns = 0;
  int built_meshes = 0;
  bool has_told_size = false;
  bool has_sought_resonance = false;
};
} // namespace lsweeps
