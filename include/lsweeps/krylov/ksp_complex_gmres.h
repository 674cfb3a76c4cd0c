#pragma once

#include <lsweeps/krylov/gmres.h>
#include <lsweeps/krylov/petsc.h>

namespace lsweeps
{
/// The name of the KSP type that runs Gmres. It works on a real Vec that holds the real and imaginary parts
/// of complex vectors, and the operators must be complex linear.
inline constexpr const char *complex_gmres_type = "cgmres";

/// Makes the type known to PETSc.
void register_complex_gmres();

/// The inputs and outputs of a KSP of that type for which PETSc's own interface has no place.
struct ComplexGmresState
{
  SourceBatch batch;
  SeamPreconditioner *seams = nullptr;
  std::optional<Gmres::Narrow> narrow;
  std::optional<ReceiverWatch> watch;
  bool preconditioner_varies = false;
  int restart = 200;
  /// Is called with the number of each iteration and its relative residual.
  std::function<void(int, double)> monitor;
  /// The outcome of the last solve, for each column.
  std::vector<Convergence> outcome;

  Gmres::Workspace workspace;
  Gmres *running = nullptr;
};

/// Returns the state of a KSP of that type, or null for a KSP of another type.
ComplexGmresState *complex_gmres_state(KSP ksp);
} // namespace lsweeps
