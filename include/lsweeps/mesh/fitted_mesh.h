#pragma once

#include <lsweeps/medium/medium.h>
#include <lsweeps/mesh/coarse_mesh.h>

namespace lsweeps
{
/// Returns a mesh of a 2D box whose faces follow the medium's jumps, and sets `medium.circles`. The medium
/// must be a formula that is uniform except for jumps on concentric circles: a cylinder, or a sphere on the
/// axis, with any shells. The box must absorb on all sides but the axis, and not be far longer than wide.
/// Otherwise nothing is returned. The cells carry no materials, so any other medium can still be projected
/// onto them.
std::optional<CoarseMesh> mesh_fitted_to(Medium &medium, const std::array<BoundaryCondition, 6> &sides);
} // namespace lsweeps
