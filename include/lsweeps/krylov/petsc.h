#pragma once

#include <lsweeps/base/mpi_state.h>
#include <lsweeps/base/types.h>

#include <petscksp.h>

#include <exception>
#include <functional>

namespace lsweeps
{
/// Does nothing if `code` means success. Otherwise it rethrows the exception that as_callback() has stored
/// or, if there is none, throws a RunError.
void check_petsc(PetscErrorCode code);

/// Runs the body of a PETSc callback. An exception cannot pass through PETSc, so it is stored for
/// check_petsc(), and an error code is returned.
PetscErrorCode as_callback(const std::function<void()> &body) noexcept;

/// Owns a PETSc object.
template <typename Object, PetscErrorCode (*destroy)(Object *)>
class PetscHandle
{
public:
  PetscHandle() = default;
  ~PetscHandle()
  {
    if (!mpi_has_ended())
      destroy(&object);
  }
  PetscHandle(const PetscHandle &) = delete;
  PetscHandle &operator=(const PetscHandle &) = delete;

  operator Object() const { return object; }
  /// Destroys the current object, and returns the address to pass to a PETSc function that creates a new one.
  Object *receive()
  {
    check_petsc(destroy(&object));
    return &object;
  }

private:
  Object object = nullptr;
};

/// A Vec that wraps the caller's memory without copying it.
class VecView : public PetscHandle<Vec, VecDestroy>
{
public:
  VecView(Span<const double> values, MPI_Comm comm);
};

/// Gives access to this rank's entries of a Vec during its own lifetime. They may be written unless `Number`
/// is const.
template <typename Number>
class VecEntries : public Span<Number>
{
public:
  explicit VecEntries(Vec vector) : vector(vector)
  {
    PetscInt size = 0;
    check_petsc(VecGetLocalSize(vector, &size));
    if constexpr (std::is_const_v<Number>)
      check_petsc(VecGetArrayRead(vector, &entries));
    else
      check_petsc(VecGetArray(vector, &entries));
    Span<Number>::operator=({entries, std::size_t(size)});
  }
  ~VecEntries()
  {
    if constexpr (std::is_const_v<Number>)
      VecRestoreArrayRead(vector, &entries);
    else
      VecRestoreArray(vector, &entries);
  }
  VecEntries(const VecEntries &) = delete;
  VecEntries &operator=(const VecEntries &) = delete;

private:
  Vec vector;
  Number *entries = nullptr;
};

using LinearMap = std::function<void(Span<const double>, Span<double>)>;

/// These make a MatShell and a PCShell that call `map`, which must outlive them.
void create_shell_matrix(const LinearMap &map, std::size_t local_size, MPI_Comm comm, Mat *matrix);
void make_shell_preconditioner(const LinearMap &map, const char *name, PC preconditioner);

/// Collective. Creates `result` from the rows and columns of `real` + i `imaginary` that the ranks list in
/// `kept`, in that order. Each entry a + ib becomes the block (a, -b; b, a). Both parts must have one
/// pattern.
void create_real_form(Mat real, Mat imaginary, const std::vector<PetscInt> &kept, Mat *result);

/// Makes a KSP call `monitor`, which must outlive it, with each iteration's number and residual norm.
void add_monitor(const std::function<void(int, double)> &monitor, KSP ksp);
} // namespace lsweeps
