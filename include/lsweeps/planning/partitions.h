#pragma once

#include <lsweeps/patches/checkerboard.h>

namespace lsweeps
{
/// The partition into `shape` patches of about one size, with the usual layers. What the settings state
/// stands.
Partition make_partition(const MeshPlan &mesh, const Medium &medium, const MultiIndex &shape,
                         const SolverSettings &settings);

/// Whether a cut, given as a number of cells, keeps clear of lines that crowd round a source or a body, and
/// of interfaces in the density that run along it. Tails absorb waves, but not the near field of either.
bool suits_tails(const MeshPlan &mesh, const Medium &medium, int axis, double number);

/// The base cells of each core along an axis.
std::vector<double> core_cells(const MeshPlan &mesh, const Partition &partition, int axis);

/// A fit to the counts on the Marmousi, Overthrust, SEAM and salt models. Cuts across depth run along layers
/// and cost most, above all under a free surface; the number of cuts matters little.
double expected_iterations(const MeshPlan &mesh, const MultiIndex &shape, const SolverSettings &settings);
} // namespace lsweeps
