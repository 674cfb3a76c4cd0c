#pragma once

#include <lsweeps/base/domain_settings.h>
#include <lsweeps/medium/medium.h>
#include <lsweeps/mesh/coarse_mesh.h>

namespace lsweeps
{
/// Finds the plates of a medium with solids: layers and shells between fluids, walls or far stiffer solids.
/// Adds to `waves` their flexural waves, which get ever slower as a plate gets thinner, and the sides at
/// which their Lamb waves may run backward. `mesh` is that of a file, or null.
void add_plates(Waves::InSolids &waves, const Medium &medium, const CoarseMesh *mesh,
                const DomainSettings &domain, int dim);
} // namespace lsweeps
