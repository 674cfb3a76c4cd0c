#pragma once

#include <lsweeps/medium/medium.h>
#include <lsweeps/mesh/plan.h>

namespace lsweeps
{
/// How far the density of a lattice is from a product of one function per axis, on a coarse sample.
/// Diagonalisation fits it by such a product, and a patch in which that fit is poor needs factors.
class DensityMisfit
{
public:
  DensityMisfit(const MeshPlan &mesh, const Medium &medium);

  /// For a core whose corners are given as numbers of cells.
  bool needs_factors(const Box &numbers) const;

private:
  /// Its positions are numbers of cells.
  Lattice samples;
  /// The logarithm of the density over its fit. Empty where no core can need factors.
  std::vector<double> misfits;
};
} // namespace lsweeps
