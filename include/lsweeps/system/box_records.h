#pragma once

#include <lsweeps/system/cell_records.h>

namespace lsweeps
{
/// Collective. Returns the records (see Cells) of this rank's cells of a box without local refinement. Its
/// DoFs form a lattice, so they are numbered without a triangulation, which would take longer to build than
/// all the rest of the set-up.
Cells record_box(const MeshPlan &plan, const Element &element, Medium &medium, const MakeProjector &make,
                 const Communicator &comm);

/// Returns the numbers, along each axis, of the base cell that a cell of a lattice is.
MultiIndex place_in_lattice(const MeshPlan &plan, const Element &element, const Cell &cell);
} // namespace lsweeps
