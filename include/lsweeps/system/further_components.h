#pragma once

#include <lsweeps/mesh/plan.h>
#include <lsweeps/system/cells.h>

namespace lsweeps
{
/// Fixes the components after the first at zero, at all nodes that lie far from where the medium couples them
/// to it (see Waves::coupled). The cells must come from Cells::with_components().
void drop_idle_components(Cells &cells, const MeshPlan &plan, const Medium &medium);

/// Returns whether a mesh that was planned for one medium has all the unknowns that `other` needs.
bool has_components_for(const MeshPlan &plan, const Medium &planned, const Medium &other);
} // namespace lsweeps
