#pragma once

#include <lsweeps/mesh/coarse_mesh.h>

namespace lsweeps
{
/// The mesh of `settings.mesh_file`: split where it must be, checked and oriented, with its conditions.
CoarseMesh read_coarse_mesh(const DomainSettings &settings, int dim, const Log &log,
                            Geometry geometry = Geometry::cartesian);

/// Sets the mesh's `conditions` and `boundary`. An interior face with a condition is opened into two. Returns
/// false, and leaves the mesh unusable, if such a screen is too small to open without splitting the cells.
bool set_conditions(CoarseMesh &mesh, const GmshMesh &file, const std::vector<MeshElement> &faces,
                    const DomainSettings &settings, Geometry geometry, const Log &log);
} // namespace lsweeps
