#pragma once

#include <lsweeps/patches/checkerboard.h>

namespace lsweeps
{
struct SolverSettings;

/// Returns a partition into patches of about equal size, `shape[axis]` along each axis, with the default
/// PMLs. Cuts, layers and overlaps that the settings state are kept.
Partition make_partition(const MeshPlan &mesh, const Medium &medium, const MultiIndex &shape,
                         const SolverSettings &settings);

/// Returns whether a cut after `number` base cells suits tails, the thin absorbing layers of diagonalised
/// patches. Tails absorb waves but not near fields, so the cut must keep clear of mesh lines that crowd round
/// a source or a body, of density interfaces parallel to it, and of the waveguide under a free surface.
bool suits_tails(const MeshPlan &mesh, const Medium &medium, int axis, double number);

/// Returns the number of base cells in each patch's core along `axis`.
std::vector<double> core_cells(const MeshPlan &mesh, const Partition &partition, int axis);
} // namespace lsweeps
