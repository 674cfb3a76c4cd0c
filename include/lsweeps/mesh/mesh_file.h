#pragma once

#include <lsweeps/mesh/coarse_mesh.h>

namespace lsweeps
{
struct DomainSettings;

/// Reads `settings.mesh_file`, splits its elements into quadrilaterals or hexahedra where necessary, checks
/// and orients the cells, and sets the boundary conditions.
CoarseMesh read_coarse_mesh(const DomainSettings &settings, int dim, const Log &log,
                            Geometry geometry = Geometry::cartesian);

/// Sets the mesh's `conditions` and `boundary`. An interior face with a condition is a thin screen, and is
/// opened into two boundary faces. Returns false, and leaves the mesh unusable, if a screen is too small to
/// open without splitting the cells.
bool set_conditions(CoarseMesh &mesh, const GmshMesh &file, const std::vector<MeshElement> &faces,
                    const DomainSettings &settings, Geometry geometry, const Log &log);
} // namespace lsweeps
