#pragma once

#include <petscsys.h>

/// This header hides the differences between the versions of PETSc, from 3.18 on.
namespace lsweeps::compatibility
{
#if PETSC_VERSION_GE(3, 23, 0)
using OptionItems = PetscOptionItems;
#else
using OptionItems = PetscOptionItems *;
#endif

/// The type of the function pointer that MatShellSetOperation() takes.
#if PETSC_VERSION_GE(3, 24, 0)
using ShellOperation = PetscErrorCodeFn *;
#else
using ShellOperation = void (*)();
#endif

/// The value of PETSC_SUCCESS, which PETSc defines only from 3.19 on.
inline constexpr auto petsc_success = PetscErrorCode(0);
} // namespace lsweeps::compatibility
