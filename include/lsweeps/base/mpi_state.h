#pragma once

#include <mpi.h>

namespace lsweeps
{
/// Returns whether MPI_Finalize() has been called. After that, objects of MPI, PETSc and MUMPS can no longer
/// be freed.
bool mpi_has_ended();

/// Returns whether this process may call MPI on `comm`. It may not after MPI_Finalize(), and a forked child
/// may use only communicators of one rank. The first such call in a child also stops its MPI from polling the
/// parent's connections.
bool can_use(MPI_Comm comm);

/// Throws a RunError that gives the reason, unless can_use(comm).
void require_usable(MPI_Comm comm);
} // namespace lsweeps
