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

  /// Refuses options that PETSc does not accept, and tells whether the KSP that they choose can solve in
  /// batches.
  static bool check_options(const SolverSettings &settings, const Communicator &comm);

  /// `seams`, unless null, is the preconditioner in the form that iterates on the seams.
  KrylovSolver(const DiscreteSystem &system, BatchMap map, SeamPreconditioner *seams,
               const SolverSettings &settings);

  /// One outcome per column.
  std::vector<Convergence> solve(Span<const double> b, Span<double> x, SourceBatch next,
                                 const Monitor &monitor);
  /// The vectors that it keeps between solves, for another GMRES to use meanwhile. Null if it has none.
  Gmres::Workspace *workspace() const;

private:
  Convergence solve_with_any_ksp(Span<const double> b, Span<double> x, const Monitor &monitor);

  const DiscreteSystem &system;
  BatchMap preconditioner;
  SeamPreconditioner *seams;
  SolverSettings settings;
  /// The batch that the shells are for.
  std::optional<SourceBatch> batch;
  Monitor ksp_monitor;
  LinearMap apply_matrix;
  LinearMap apply_preconditioner;
  PetscHandle<Mat, MatDestroy> matrix;
  PetscHandle<KSP, KSPDestroy> ksp;
};
} // namespace lsweeps
