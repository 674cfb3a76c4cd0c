#pragma once

#include <lsweeps/mesh/coarse_mesh.h>

namespace lsweeps
{
/// Fills in the mesh's `centres` and `round_faces`: each physical group of `faces`, or else each curve or
/// surface in it, whose vertices lie on one circle or sphere. `wanted` limits the groups, and each of these
/// must be round.
void find_round_faces(CoarseMesh &mesh, const std::vector<GmshMesh::Element> &faces,
                      const std::optional<std::vector<GroupId>> &wanted, const Log &log);
} // namespace lsweeps
