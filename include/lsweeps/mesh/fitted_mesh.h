#pragma once

#include <lsweeps/medium/medium.h>
#include <lsweeps/mesh/coarse_mesh.h>

namespace lsweeps
{
/// A mesh of a box in 2D whose faces follow the medium's jumps, if the medium is a formula that is uniform
/// but for a circle, or for circles round one centre: a cylinder, or a sphere on the axis, with any shells.
/// The box must be open on all sides but its axis, and not far longer than wide. The cells carry no
/// materials, so any other medium can still be projected onto them.
/// Sets the medium's circles.
std::optional<CoarseMesh> mesh_fitted_to(Medium &medium, const std::array<BoundaryCondition, 6> &sides);
} // namespace lsweeps
