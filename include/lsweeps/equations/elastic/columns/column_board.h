#pragma once

#include <lsweeps/equations/elastic/elastic_system.h>
#include <lsweeps/patches/checkerboard.h>
#include <lsweeps/patches/distribution.h>

namespace lsweeps
{
/// Collective. Returns a ColumnPatch for each of this rank's cores. The mesh must be a lattice of staggered
/// elements, and the checkerboard must have no cut along z.
Patches column_patches(const ElasticSystem &system, const Checkerboard &board,
                       const Distribution &distribution, const MeshPlan &plan);
} // namespace lsweeps
