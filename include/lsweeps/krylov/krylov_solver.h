#pragma once

#include <lsweeps/base/convergence.h>
#include <lsweeps/base/solver_settings.h>
#include <lsweeps/krylov/gmres.h>
#include <lsweeps/krylov/petsc.h>
#include <lsweeps/system/discrete_system.h>

namespace lsweeps
{
/// Solves the system through PETSc, with the operator in a MatShell, the preconditioner in a PCShell, and a
/// KSP that honours PETSc's options. Whichever method these choose, the outcome holds the true residual. Its
/// calls are collective.
class KrylovSolver
{
public:
  using BatchMap = std::function<void(Span<const double>, Span<double>, SourceBatch)>;

  /// The most complex numbers that a batch may have in a Vec: PETSc's indices may have 32 bits, and count the
  /// real and imaginary parts separately. For a larger batch GMRES runs without a KSP.
  static constexpr double most_for_petsc = 1.07e9;

  /// Throws an InputError if PETSc does not accept its options. Returns whether the KSP that they choose can
  /// solve several right-hand sides as a batch.
  static bool check_options(const SolverSettings &settings, const Communicator &comm);

  /// `map` applies the preconditioner. `sweeps`, unless it is null, is the same preconditioner in single
  /// precision, with which GMRES can also iterate on the seams.
  /// `assembled`, unless null, is the matrix in its real form, which then takes the shell's place in solve().
  KrylovSolver(const DiscreteSystem &system, BatchMap map, SeamPreconditioner *sweeps,
               const SolverSettings &settings, Mat assembled = nullptr);

  /// Solves A x = b for the batch `next`, and returns the outcome for each column. `watched` serves
  /// SolverSettings::receiver_tolerance.
  std::vector<Convergence> solve(Span<const double> b, Span<double> x, SourceBatch next,
                                 const IterationMonitor &monitor, const ReceiverWatch::Rows &watched = {});
  /// Solves by calling Gmres directly, without PETSc, and always preconditions from the right.
  std::vector<Convergence> solve_without_ksp(Span<const double> b, Span<double> x, SourceBatch columns,
                                             const IterationMonitor &monitor,
                                             const ReceiverWatch::Rows &watched = {});
  /// Solves for one right-hand side, until the norm of b - A x is at most `residual` or for at most
  /// `most_iterations`. It ignores PETSc's options.
  void solve_roughly(Span<const double> b, Span<double> x, double residual, int most_iterations);

  /// See RunPlan::further_receiver_tolerance.
  std::optional<double> further_receiver_tolerance;
  /// Whether the patches are columns. They take more iterations than others, and have none within, so GMRES
  /// keeps no
  /// directions; see Gmres::Narrow.
  bool has_columns = false;

private:
  SeamPreconditioner *seams() const
  {
    return settings.krylov_vectors == KrylovVectors::seams ? sweeps : nullptr;
  }
  std::optional<Gmres::Narrow> narrow() const;
  std::optional<ReceiverWatch> watch_of(const ReceiverWatch::Rows &rows) const;
  /// Returns the controls for Gmres, with the tolerances, the maximum number of iterations and the monitor
  /// left unset.
  Gmres::Control control_for(SourceBatch columns) const;
  Convergence solve_with_any_ksp(Span<const double> b, Span<double> x, const IterationMonitor &monitor);

  const DiscreteSystem &system;
  BatchMap preconditioner;
  SeamPreconditioner *sweeps;
  SolverSettings settings;
  Mat assembled;
  /// The shape of the batch for which the MatShell and the PCShell were made.
  std::optional<SourceBatch> batch;
  bool is_sound = true;
  IterationMonitor ksp_monitor;
  LinearMap apply_matrix;
  LinearMap apply_preconditioner;
  PetscHandle<Mat, MatDestroy> matrix;
  PetscHandle<KSP, KSPDestroy> ksp;
};
} // namespace lsweeps
