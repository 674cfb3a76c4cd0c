#pragma once

#include <lsweeps/equations/acoustic/acoustic_system.h>
#include <lsweeps/krylov/petsc.h>

namespace lsweeps
{
/// Collective. Assembles the acoustic equation in plain deal.II, on a p4est triangulation of the planned
/// mesh, and creates `result` as the matrix on the rows of `system`. PETSc is real, so row i of the system
/// becomes the rows 2i and 2i + 1, and an entry a + ib the block (a, -b; b, a).
///
/// The system's cells must come from a triangulation too, so that the DoFs have the same numbers, and it must
/// still have its table of DoFs.
void assemble_reference_matrix(const AcousticSystem &system, const MeshPlan &plan, Medium &medium,
                               Mat *result);
} // namespace lsweeps
