#pragma once

#include <lsweeps/equations/acoustic/acoustic_operator.h>
#include <lsweeps/equations/acoustic/diagonalisation/patch_lattice.h>

namespace lsweeps
{
/// The anisotropy with a vertical axis that is nearest to that of a patch, and depends on the depth alone.
/// Bent cells count as anisotropic boxes, as they are in the coordinates of the lattice.
///
/// If the true one departs little from it, the difference is taken as a change of k^2 that keeps the mean
/// phase speed. That costs the inner iterations nothing. Otherwise, as with a tilt, they apply the difference
/// of the two stiffness matrices.
class AnisotropyFit
{
public:
  /// The patch must have an anisotropy, or bent cells.
  explicit AnisotropyFit(const PatchLattice &patch);

  /// Returns the factor of k^2 at a quadrature point of one of the patch's cells.
  double factor_at(std::size_t cell, int q) const { return factors[cell * points + q]; }

  DepthProfile profile;
  bool needs_stiffness = false;

private:
  int points;
  std::vector<float> factors;
};

/// The stiffness matrix of a patch's core with its fitted anisotropy, less that with the true one.
class StiffnessRemainder
{
public:
  /// `first` is the place of the core's first node among the RemainderPoints.
  StiffnessRemainder(const PatchLattice &patch, const DepthProfile &profile, const MultiIndex &first);

  /// Adds this matrix times `values` to `load`. Both are given at the RemainderPoints.
  void add(const Brick &values, Brick &load) const;
  std::size_t bytes() const { return matrix.bytes() + scales.size() * sizeof(float); }

private:
  MultiIndex first;
  MultiIndex shape;
  /// The factor on both sides of the physical matrix, at each row.
  std::vector<float> scales;
  AcousticOperator matrix;
};
} // namespace lsweeps
