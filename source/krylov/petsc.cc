#include <lsweeps/base/errors.h>
#include <lsweeps/base/petsc_compatibility.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/krylov/petsc.h>

#include <utility>

namespace lsweeps
{
namespace
{
thread_local std::exception_ptr waiting;

PetscErrorCode apply_map(const LinearMap &map, Vec x, Vec y)
{
  return as_callback([&] { map(VecEntries<const double>(x), VecEntries<double>(y)); });
}

PetscErrorCode multiply(Mat matrix, Vec x, Vec y)
{
  const LinearMap *map = nullptr;
  PetscCall(MatShellGetContext(matrix, &map));
  return apply_map(*map, x, y);
}

PetscErrorCode precondition(PC preconditioner, Vec x, Vec y)
{
  const LinearMap *map = nullptr;
  PetscCall(PCShellGetContext(preconditioner, &map));
  return apply_map(*map, x, y);
}
} // namespace

void check_petsc(PetscErrorCode code)
{
  if (code == 0)
    return;
  if (waiting)
    std::rethrow_exception(std::exchange(waiting, nullptr));
  const char *general = nullptr;
  char *specific = nullptr;
  static_cast<void>(PetscErrorMessage(code, &general, &specific));
  throw RunError(text("PETSc: ", specific != nullptr && *specific != 0 ? specific
                                 : general != nullptr                  ? general
                                                                       : "unknown error"));
}

PetscErrorCode as_callback(const std::function<void()> &body) noexcept
{
  try
  {
    body();
    return compatibility::petsc_success;
  }
  catch (...)
  {
    waiting = std::current_exception();
    return PETSC_ERR_LIB;
  }
}

VecView::VecView(Span<const double> values, MPI_Comm comm)
{
  check_petsc(
      VecCreateMPIWithArray(comm, 1, PetscInt(values.size()), PETSC_DETERMINE, values.data(), receive()));
}

void create_shell_matrix(const LinearMap &map, std::size_t local_size, MPI_Comm comm, Mat *matrix)
{
  check_petsc(MatCreateShell(comm, PetscInt(local_size), PetscInt(local_size), PETSC_DETERMINE,
                             PETSC_DETERMINE, const_cast<LinearMap *>(&map), matrix));
  check_petsc(
      MatShellSetOperation(*matrix, MATOP_MULT, reinterpret_cast<compatibility::ShellOperation>(multiply)));
}

void add_monitor(const std::function<void(int, double)> &monitor, KSP ksp)
{
  using Monitor = std::function<void(int, double)>;
  const auto call = [](KSP, PetscInt iteration, PetscReal norm, auto *context)
  { return as_callback([&] { (*static_cast<const Monitor *>(context))(int(iteration), norm); }); };
  check_petsc(KSPMonitorSet(ksp, call, const_cast<Monitor *>(&monitor), nullptr));
}

void make_shell_preconditioner(const LinearMap &map, const char *name, PC preconditioner)
{
  check_petsc(PCSetType(preconditioner, PCSHELL));
  check_petsc(PCShellSetContext(preconditioner, const_cast<LinearMap *>(&map)));
  check_petsc(PCShellSetApply(preconditioner, precondition));
  check_petsc(PCShellSetName(preconditioner, name));
}
} // namespace lsweeps
