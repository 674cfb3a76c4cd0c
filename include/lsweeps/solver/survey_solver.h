#pragma once

#include <lsweeps/planning/accuracy_plan.h>
#include <lsweeps/solver/solved_batch.h>

namespace lsweeps
{
/// Solves the sources of a survey by one plan, a batch at a time. It sums over azimuthal orders where they
/// need that, and factorises the whole where the sweeps stall. Its calls are collective.
class SurveySolver
{
public:
  /// Builds nothing yet. It refers to the communicator and the log. With `keeps_dofs`, a new medium skips the
  /// set-up.
  SurveySolver(AccuracyPlan plan, const Communicator &comm, const Log &log, bool keeps_dofs = false);

  const AccuracyPlan &plan() const { return own_plan; }
  /// That of the plan, unless set_medium() has given another.
  MediumAndMesh &model() const { return *present; }
  /// Builds the mesh if it is not there.
  FrequencySolver &built();
  /// The first solve does so, unless this has.
  void factorise();
  /// Frees the mesh and the factors, until they are needed again.
  void release();
  /// The bytes that it is expected to hold now.
  double held_memory() const;

  /// Goes on with another plan, or with one that differs in its tolerance alone.
  void set_plan(AccuracyPlan next);
  void set_tolerance(AccuracyPlan next);
  /// Keeps the mesh.
  void set_medium(MediumAndMesh &other);

  /// Whether the survey's fields are sums over azimuthal orders.
  bool sums_orders(const Survey &survey) const;
  /// For as many of the first `sources` as go together. The result refers to the arguments.
  SolvedBatch solve(const Survey &survey, Span<const Source> sources,
                    const KrylovSolver::Monitor &monitor = {});
  /// Solves for loads that `load_of` adds for each column, on whatever solver it is handed.
  using LoadOf = std::function<void(const FrequencySolver &, int column, const AddLoad &)>;
  std::vector<Convergence> solve_loads(const LoadOf &load_of, Fields &result);

  /// So far, over all its meshes.
  PhaseTimes times() const;
  std::map<std::string, double> effort() const;
  /// How many meshes it has built.
  int builds() const { return built_meshes; }
  double unknowns() const { return last_unknowns; }

  /// The bytes that the log announces with the next mesh, if the plan alone takes less.
  double expected_peak = 0;

private:
  /// Thrown on all ranks.
  struct Stall : std::exception
  {
    Stall(AccuracyPlan recourse, int iterations) : recourse(std::move(recourse)), iterations(iterations) {}

    AccuracyPlan recourse;
    int iterations;
  };

  /// Calls `attempt`, and again with another solver each time that it stalls, or that its factors do not fit.
  template <typename Attempt>
  auto with_recourse(const Attempt &attempt);
  /// Passes the iterations on, and throws a Stall where that pays.
  KrylovSolver::Monitor watched(const KrylovSolver::Monitor &monitor, int sources) const;
  void stall_unless_converged(const std::vector<Convergence> &outcome, int sources) const;
  std::unique_ptr<AzimuthalSum> sum_orders(const Survey &survey, Span<const Source> sources);
  void warn_of_resonance();

  AccuracyPlan own_plan;
  const Communicator &comm;
  const Log &log;
  bool keeps_dofs;
  MediumAndMesh *present;
  std::optional<FrequencySolver> solver;
  /// Of the solvers before this one.
  PhaseTimes earlier_times;
  double last_unknowns = 0;
  int built_meshes = 0;
  bool has_told_size = false;
  bool has_sought_resonance = false;
};
} // namespace lsweeps
