#pragma once

#include <mpi.h>

namespace lsweeps
{
/// Whether MPI_Finalize() has been called. What MPI, PETSc and MUMPS still hold can then not be freed.
bool mpi_has_ended();

/// Whether this process may call MPI on `comm`. It may not after MPI_Finalize(), and a forked child may use
/// only communicators of one rank. The first such use cuts the child off from its parent's connections.
bool can_use(MPI_Comm comm);

/// Throws a RunError that gives the reason, unless can_use(comm).
void require_usable(MPI_Comm comm);
} // namespace lsweeps
