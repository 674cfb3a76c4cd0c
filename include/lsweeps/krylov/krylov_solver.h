#pragma once

#include <lsweeps/krylov/gmres.h>
#include <lsweeps/krylov/petsc.h>
#include <lsweeps/system/discrete_system.h>

namespace lsweeps
{
/// The PETSc system: the operator in a MatShell, the preconditioner in a PCShell, and a KSP that honours
/// PETSc's options. Whatever they choose, the outcome holds the true residual. Its calls are collective.
class KrylovSolver
{
public:
  using BatchMap = std::function<void(Span<const double>, Span<double>, SourceBatch)>;
  /// Takes the iteration and the relative residual.
  using Monitor = std::function<void(int, double)>;

  /// PETSc's indices may have 32 bits, and count real and imaginary parts. With more complex numbers than
  /// this in a batch, GMRES runs without its KSP.
  static constexpr double most_for_petsc = 1.07e9;

  /// Refuses options that PETSc does not accept, and tells whether the KSP that they choose can solve in
  /// batches.
  static bool check_options(const SolverSettings &settings, const Communicator &comm);

  /// `sweeps`, unless null, is the preconditioner in single precision, which can also iterate on the seams.
  KrylovSolver(const DiscreteSystem &system, BatchMap map, SeamPreconditioner *sweeps,
               const SolverSettings &settings);

  /// One outcome per column.
  std::vector<Convergence> solve(Span<const double> b, Span<double> x, SourceBatch next,
                                 const Monitor &monitor);
  /// The same, unseen by PETSc.
  std::vector<Convergence> solve_without_ksp(Span<const double> b, Span<double> x, SourceBatch columns,
                                             const Monitor &monitor);
  /// One column, unseen by PETSc's options, to a `residual` in the norm of `b` or for at most so many steps.
  void solve_roughly(Span<const double> b, Span<double> x, double residual, int most_iterations);

private:
  SeamPreconditioner *seams() const
  {
    return settings.krylov_vectors == KrylovVectors::seams ? sweeps : nullptr;
  }
  Gmres::NarrowStep narrow_step() const;
  /// With no tolerance yet.
  Gmres::Control control_for(SourceBatch columns) const;
  Convergence solve_with_any_ksp(Span<const double> b, Span<double> x, const Monitor &monitor);

  const DiscreteSystem &system;
  BatchMap preconditioner;
  SeamPreconditioner *sweeps;
  SolverSettings settings;
  /// The batch that the shells are for.
  std::optional<SourceBatch> batch;
  bool is_sound = true;
  Monitor ksp_monitor;
  LinearMap apply_matrix;
  LinearMap apply_preconditioner;
  PetscHandle<Mat, MatDestroy> matrix;
  PetscHandle<KSP, KSPDestroy> ksp;
};
} // namespace lsweeps
