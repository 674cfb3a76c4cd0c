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

void create_real_form(Mat real, Mat imaginary, const std::vector<PetscInt> &kept, Mat *result)
{
  MPI_Comm comm = PetscObjectComm(reinterpret_cast<PetscObject>(real));
  PetscHandle<IS, ISDestroy> rows;
  check_petsc(ISCreateGeneral(comm, count(kept), kept.data(), PETSC_USE_POINTER, rows.receive()));
  std::array<PetscHandle<Mat, MatDestroy>, 2> parts;
  check_petsc(MatCreateSubMatrix(real, rows, rows, MAT_INITIAL_MATRIX, parts[0].receive()));
  check_petsc(MatCreateSubMatrix(imaginary, rows, rows, MAT_INITIAL_MATRIX, parts[1].receive()));
  PetscInt first = 0;
  PetscInt end = 0;
  check_petsc(MatGetOwnershipRange(parts[0], &first, &end));
  const auto read_row = [&](std::size_t part, PetscInt row)
  {
    PetscInt size = 0;
    const PetscInt *columns = nullptr;
    const double *values = nullptr;
    check_petsc(MatGetRow(parts[part], row, &size, &columns, &values));
    std::pair entries{std::vector<PetscInt>(columns, columns + size),
                      std::vector<double>(values, values + size)};
    check_petsc(MatRestoreRow(parts[part], row, &size, &columns, &values));
    return entries;
  };

  // PETSc allocates the entries in this rank's columns apart from the others.
  std::vector<PetscInt> near;
  std::vector<PetscInt> far;
  for (PetscInt row = first; row < end; ++row)
  {
    const std::vector<PetscInt> columns = read_row(0, row).first;
    near.push_back(PetscInt(std::count_if(columns.begin(), columns.end(),
                                          [&](PetscInt column) { return column >= first && column < end; })));
    far.push_back(count(columns) - near.back());
  }
  check_petsc(MatCreateBAIJ(comm, 2, 2 * (end - first), 2 * (end - first), PETSC_DETERMINE, PETSC_DETERMINE,
                            0, near.data(), 0, far.data(), result));
  for (PetscInt row = first; row < end; ++row)
  {
    const auto [columns, a] = read_row(0, row);
    const auto [same_columns, b] = read_row(1, row);
    LSWEEPS_ASSERT(columns == same_columns);
    std::vector<double> two_rows;
    for (std::size_t j = 0; j < columns.size(); ++j)
      two_rows.insert(two_rows.end(), {a[j], -b[j]});
    for (std::size_t j = 0; j < columns.size(); ++j)
      two_rows.insert(two_rows.end(), {b[j], a[j]});
    check_petsc(MatSetValuesBlocked(*result, 1, &row, count(columns), columns.data(), two_rows.data(),
                                    INSERT_VALUES));
  }
  check_petsc(MatAssemblyBegin(*result, MAT_FINAL_ASSEMBLY));
  check_petsc(MatAssemblyEnd(*result, MAT_FINAL_ASSEMBLY));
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
