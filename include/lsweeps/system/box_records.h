#pragma once

#include <lsweeps/system/cell_records.h>

namespace lsweeps
{
/// Collective. The records of a box whose cells are all base cells. Its DoFs form a lattice, so they are
/// numbered without a triangulation, which would take longer than all the rest of the set-up.
Cells record_box(const MeshPlan &plan, const Element &element, Medium &medium, const Communicator &comm);
} // namespace lsweeps
