#include <lsweeps/base/petsc_compatibility.h>
#include <lsweeps/krylov/ksp_complex_gmres.h>

// PETSc has no shell for a KSP, and its public calls cannot set a KSP's solve, its count or its reason.
// Only a registered type serves -ksp_monitor_true_residual, -ksp_converged_reason and the like.
#include <petsc/private/kspimpl.h>

namespace lsweeps
{
namespace
{
ComplexGmresState &state_of(KSP ksp)
{
  return *static_cast<ComplexGmresState *>(ksp->data);
}

void solve_columns(KSP ksp)
{
  ComplexGmresState &state = state_of(ksp);
  MPI_Comm handle = PetscObjectComm(reinterpret_cast<PetscObject>(ksp));
  const Communicator comm(handle);
  Mat matrix = nullptr;
  check_petsc(PCGetOperators(ksp->pc, &matrix, nullptr));

  Gmres::Control control;
  control.matrix = [&](Span<const double> x, Span<double> y)
  { check_petsc(MatMult(matrix, VecView(x, handle), VecView(y, handle))); };
  control.preconditioner = [&](Span<const double> x, Span<double> y)
  { check_petsc(PCApply(ksp->pc, VecView(x, handle), VecView(y, handle))); };
  control.left = ksp->pc_side == PC_LEFT;
  control.seams = control.left ? nullptr : state.seams;
  control.narrow = state.narrow;
  control.watch = state.watch;
  control.preconditioner_varies = state.preconditioner_varies;
  control.relative_tolerance = ksp->rtol;
  control.absolute_tolerance = ksp->abstol;
  control.maximum_iterations = int(ksp->max_it);
  control.restart = state.restart;
  control.monitor = [&](int iteration, double norm, double relative)
  {
    ksp->its = iteration;
    ksp->rnorm = norm;
    check_petsc(KSPLogResidualHistory(ksp, norm));
    check_petsc(KSPMonitor(ksp, iteration, norm));
    if (state.monitor)
      state.monitor(iteration, relative);
  };

  // PETSc's monitors read the solution while it is being worked on, so it is not held locked.
  const Span<double> x = VecEntries<double>(ksp->vec_sol);
  const BatchAlgebra columns(state.batch, comm);
  Gmres gmres(std::move(control), columns, state.workspace);
  state.running = &gmres;
  state.outcome = gmres.solve(VecEntries<const double>(ksp->vec_rhs), x, ksp->guess_zero == PETSC_TRUE);
  state.running = nullptr;
  check_petsc(PetscObjectStateIncrease(reinterpret_cast<PetscObject>(ksp->vec_sol)));
  const bool converged = std::all_of(state.outcome.begin(), state.outcome.end(),
                                     [](const Convergence &c) { return c.converged; });
  ksp->reason = converged                 ? KSP_CONVERGED_RTOL
                : ksp->its >= ksp->max_it ? KSP_DIVERGED_ITS
                                          : KSP_DIVERGED_BREAKDOWN;
}

PetscErrorCode solve(KSP ksp)
{
  return as_callback([&] { solve_columns(ksp); });
}

PetscErrorCode build_solution(KSP ksp, Vec target, Vec *result)
{
  return as_callback(
      [&]
      {
        if (target == nullptr)
        {
          check_petsc(KSPSetWorkVecs(ksp, 1));
          target = ksp->work[0];
        }
        check_petsc(VecCopy(ksp->vec_sol, target));
        if (state_of(ksp).running != nullptr)
          state_of(ksp).running->add_current_solution(VecEntries<double>(target));
        if (result != nullptr)
          *result = target;
      });
}

PetscErrorCode set_up(KSP /*ksp*/)
{
  return compatibility::petsc_success;
}

PetscErrorCode set_from_options(KSP ksp, compatibility::OptionItems PetscOptionsObject)
{
  PetscInt restart = state_of(ksp).restart;
  PetscCall(PetscOptionsBoundedInt("-ksp_gmres_restart", "Number of Krylov search directions", "", restart,
                                   &restart, nullptr, 1));
  state_of(ksp).restart = int(restart);
  return compatibility::petsc_success;
}

PetscErrorCode destroy(KSP ksp)
{
  delete &state_of(ksp);
  ksp->data = nullptr;
  return compatibility::petsc_success;
}

PetscErrorCode create(KSP ksp)
{
  return as_callback(
      [&]
      {
        ksp->data = new ComplexGmresState;
        check_petsc(KSPSetSupportedNorm(ksp, KSP_NORM_UNPRECONDITIONED, PC_RIGHT, 3));
        check_petsc(KSPSetSupportedNorm(ksp, KSP_NORM_PRECONDITIONED, PC_LEFT, 2));
        ksp->ops->setup = set_up;
        ksp->ops->setfromoptions = set_from_options;
        ksp->ops->solve = solve;
        ksp->ops->buildsolution = build_solution;
        ksp->ops->buildresidual = KSPBuildResidualDefault;
        ksp->ops->destroy = destroy;
      });
}
} // namespace

void register_complex_gmres()
{
  check_petsc(KSPRegister(complex_gmres_type, create));
}

ComplexGmresState *complex_gmres_state(KSP ksp)
{
  return ksp->ops->solve == solve ? &state_of(ksp) : nullptr;
}
} // namespace lsweeps
