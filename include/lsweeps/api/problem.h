#pragma once

#include <lsweeps/api/field.h>
#include <lsweeps/api/simulation.h>
#include <lsweeps/base/internal.h>

namespace lsweeps
{
/// The callbacks that Problem::solve_survey() makes on every rank as it proceeds. Any of them may be empty.
struct Observer
{
  /// Is called at each Krylov iteration, with the largest relative residual among the sources that are solved
  /// together.
  std::function<void(int iteration, double residual)> iteration;
  /// Is called once for each source, in the order of the sources. `field` is valid only during the call.
  std::function<void(int source, Solution solution, const Field &field)> solved;
  /// Is called after each batch, which is a set of sources that were solved together.
  std::function<void()> batch_done;
  /// Is called for each source before `solved` is. A survey that `wants_values_only` must use this one
  /// instead.
  std::function<void(int source, const Solution &solution)> recorded = {};
};

/// Says whether a Problem's mesh will serve several media, and when it may be refined to reach the accuracy
/// that the settings ask for.
enum class MeshUse
{
  /// The mesh serves one medium. If an accuracy is set, each call that solves may refine it.
  one_medium,
  /// The mesh serves many media, and only the first call that solves may refine it. The problem keeps 40 more
  /// bytes per unknown, which let a new medium skip the set-up.
  many_media,
  /// The mesh serves many media as with `many_media`, but is replaced whenever a solve, in any medium, misses
  /// the accuracy.
  adaptive
};

/// A Helmholtz problem at one frequency, set up once and then solved for any number of sources.
///
/// MPI and PETSc must be running, as they are while a Runtime or a dealii::Utilities::MPI::MPI_InitFinalize
/// lives. Every call is collective, takes the same arguments on all ranks, and gives all ranks the same
/// result or the same exception.
class Problem
{
public:
  /// Reads the medium, builds the mesh and factorises. Throws an InputError for invalid settings, or if the
  /// problem does not fit in memory.
  /// @param settings The problem and its solver.
  /// @param frequency The frequency, in Hz.
  /// @param comm The ranks that solve the problem together.
  /// @param expected_sources The number of solves for which the automatic choices are made.
  /// @param log Unless null, it receives what was read and chosen, on the first rank. Only the constructor
  ///   writes to it.
  Problem(const Settings &settings, double frequency, MPI_Comm comm, int expected_sources = 1,
          std::ostream *log = nullptr);
  /// Builds the mesh that `plan` describes, and leaves the factorisation to the first solve. Throws an
  /// InputError if the plan is for another number of ranks than its Simulation has.
  explicit Problem(const Plan &plan);
  /// Builds the mesh of `plan` in the same way, for the given `use`. The other constructors take
  /// MeshUse::one_medium.
  Problem(const Plan &plan, MeshUse use);
  ~Problem();
  Problem(Problem &&) noexcept;
  Problem &operator=(Problem &&) noexcept;

  /// Returns the number of unknowns on the present mesh. If an accuracy is set, a solve may replace the mesh
  /// by a finer one before it hands its solution over.
  std::size_t unknowns() const;
  /// Returns the present plan. A solve changes it when it refines the mesh, and when it replaces sweeps that
  /// stall by a factorisation of the whole matrix, which it does only if the settings leave the choice of the
  /// solver open.
  const Plan &plan() const;
  /// Returns the largest error estimate among the sources of the last call that solved. It is empty before
  /// the first such call, and if estimates are turned off, do not fit in memory, or have no converged solve
  /// to go by.
  const std::optional<ErrorEstimate> &error_estimate() const;
  /// Returns the error estimate of each source of that call, as in its Solution.
  const std::vector<std::optional<double>> &error_estimates() const;
  /// Returns a message that says why the requested accuracy was not reached, or nothing if it was. A
  /// shortfall throws no exception, and the solutions are then the best that could be had.
  std::optional<std::string> shortfall() const;
  /// Returns that message for one `solution` of the call in progress or of the last call. It returns nothing
  /// for a solution that did not converge.
  std::optional<std::string> shortfall(const Solution &solution) const;
  /// Returns whether the last call refined the mesh after it had handed some solutions over. Those meet the
  /// accuracy, but a second call would not repeat them exactly.
  bool has_refined_midway() const;
  /// Turns the error estimates off (`checks` is false) or on again for the calls that follow, as in an
  /// optimisation that checks only some of its steps. Estimates that the settings turn off stay off.
  void set_checking(bool checks);
  /// Returns the wall-clock seconds spent so far, by the name of the phase.
  std::map<std::string, double> seconds() const;
  /// Returns counts of the work done so far, for benchmarks. Their names may change.
  std::map<std::string, double> effort() const;

  /// Solves for each of the `sources`, and returns one Solution for each, with the field at the `receivers`.
  /// Throws an InputError for an invalid source or a receiver outside the mesh. A solve that does not
  /// converge throws nothing: see Solution::convergence.
  std::vector<Solution> solve(const std::vector<Source> &sources, const std::vector<Point> &receivers);
  /// Solves for the sources of `survey`, hands each solution to `observer` as soon as it is finished, and
  /// keeps none. It reports failures as solve() does.
  void solve_survey(const Survey &survey, const Observer &observer);

  /// Returns whether solve_survey() would be faster for `survey` if that wanted its values only.
  bool gains_without_fields(Survey survey) const;

  /// Makes later calls solve in the medium of `other`. The mesh and the PML stay as they are, so that the
  /// results are a smooth function of the medium. The next call estimates the errors anew. Throws an
  /// InputError unless `other` has the same domain and mesh file, and suits() holds.
  void set_medium(const Simulation &other);
  /// Returns whether the mesh has the unknowns that the medium of `other` needs. It has not if that medium is
  /// of another equation, or is anelliptic where the first one was not.
  bool suits(const Simulation &other) const;

private:
  friend class Derivatives;
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};
} // namespace lsweeps
