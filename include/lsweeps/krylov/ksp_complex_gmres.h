#pragma once

#include <lsweeps/krylov/gmres.h>
#include <lsweeps/krylov/petsc.h>

namespace lsweeps
{
/// The KSP type of Gmres, for a real Vec of (real, imaginary) pairs whose operators are complex linear.
inline constexpr const char *complex_gmres_type = "cgmres";

/// Makes the type known to PETSc.
void register_complex_gmres();

/// What a KSP of that type takes and gives beyond PETSc's own interface.
struct ComplexGmresState
{
  SourceBatch batch;
  SeamPreconditioner *seams = nullptr;
  Gmres::NarrowStep narrow_step;
  bool preconditioner_varies = false;
  int restart = 200;
  /// Takes the iteration and the relative residual.
  std::function<void(int, double)> monitor;
  /// Of the last solve, per column.
  std::vector<Convergence> outcome;

  Gmres::Workspace workspace;
  Gmres *running = nullptr;
};

/// Null for a KSP of another type.
ComplexGmresState *complex_gmres_state(KSP ksp);
} // namespace lsweeps
