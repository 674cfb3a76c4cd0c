#pragma once

#include <lsweeps/api/field.h>
#include <lsweeps/api/simulation.h>

namespace lsweeps
{
/// One solve: how it ended, and the total field at the receivers.
struct Solution
{
  Convergence convergence;
  std::vector<Complex> values;
  /// For a plane wave: the scattered field at the receivers, and its pattern in the survey's directions.
  std::vector<Complex> scattered = {};
  std::vector<Complex> far_field = {};
  /// That pattern against the wave's direction.
  std::optional<Complex> backscatter = {};
  /// If the survey asks for it, and its region holds a part of the mesh.
  std::optional<Focus> focus = {};
  /// The estimated relative error of these results. Empty if estimates are turned off, or if this solve or
  /// its check did not converge.
  std::optional<double> error_estimate = {};
};

/// What Problem::solve_survey() calls on every rank as it goes. Any member may be empty.
struct Observer
{
  /// The residual is that of the solve that lags most.
  std::function<void(int iteration, double residual)> iteration;
  /// In the order of the sources.
  std::function<void(int source, Solution solution, const Field &field)> solved;
  /// After the sources that were solved together.
  std::function<void()> batch_done;
};

/// What a Problem's mesh is for.
enum class MeshUse
{
  /// With an accuracy, each call that solves may refine it.
  one_medium,
  /// Only the first call may. The problem keeps 40 more bytes per unknown, with which a new medium skips the
  /// set-up.
  many_media,
  /// As the last, but the mesh is replaced whenever a solve, in any medium, misses the accuracy.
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
  /// Reads the medium, builds the mesh and factorises. The automatic choices suit `expected_sources` solves.
  /// `log`, unless null, is told what was read and chosen, on the first rank. Throws an InputError for bad
  /// settings.
  Problem(const Settings &settings, double frequency, MPI_Comm comm, int expected_sources = 1,
          std::ostream *log = nullptr);
  /// Builds the mesh of a Simulation's plan. The first solve factorises.
  explicit Problem(const Plan &plan);
  Problem(const Plan &plan, MeshUse use);
  ~Problem();
  Problem(Problem &&) noexcept;
  Problem &operator=(Problem &&) noexcept;

  /// With an accuracy, a solve may replace the mesh by a finer one before it hands its solution over. Sweeps
  /// that stall are replaced by a factorisation of the whole, if the settings leave the solver open.
  std::size_t unknowns() const;
  const Plan &plan() const;
  /// The worst over the sources of the last call that solved. Empty before that, and where estimates are
  /// turned off, do not
  /// fit in memory, or have no converged solve to go by.
  const std::optional<ErrorEstimate> &error_estimate() const;
  /// The same for each of those sources, as in its Solution.
  const std::vector<std::optional<double>> &error_estimates() const;
  /// Why the accuracy that was asked for is not reached, if so. The solutions are then the best that could be
  /// had, and nothing is thrown.
  std::optional<std::string> shortfall() const;
  /// The same for one solution of the present or the last call.
  std::optional<std::string> shortfall(const Solution &solution) const;
  /// Whether the last call refined after it had handed some solutions over. They hold the accuracy, but a
  /// second call would not repeat them exactly.
  bool has_refined_midway() const;
  /// Turns the estimates off for the calls that follow, or on again, as between the checks of an
  /// optimisation.
  void set_checking(bool checks);
  /// So far, by phase.
  std::map<std::string, double> seconds() const;
  /// Counts of the work done so far, for benchmarks. Their names may change.
  std::map<std::string, double> effort() const;

  /// One solution per source. A solve that does not converge throws nothing: see Solution::convergence.
  std::vector<Solution> solve(const std::vector<Source> &sources, const std::vector<Point> &receivers);
  /// Hands each solution over as it is finished, and keeps none.
  void solve_survey(const Survey &survey, const Observer &observer);

  /// Solves from now on in the medium of another Simulation of the same domain, on this mesh and with these
  /// layers, so that the values are a smooth function of the medium. The next call estimates the errors anew.
  void set_medium(const Simulation &other);

private:
  friend class Derivatives;
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};
} // namespace lsweeps
