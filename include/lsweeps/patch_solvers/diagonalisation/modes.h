#pragma once

#include <lsweeps/patch_solvers/diagonalisation/brick.h>
#include <lsweeps/patch_solvers/diagonalisation/patch_axis.h>

namespace lsweeps
{
/// The eigenvectors V of one axis, K V = M V Lambda, from the longest wave to the shortest.
struct AxisModes
{
  explicit AxisModes(const PatchAxis &axis);

  /// How many have at most this square of a wavenumber along the axis.
  int up_to(double k_squared) const;

  Complex mean_k_squared;
  std::vector<Complex> eigenvalues;
  /// V, its inverse, and (M V)^-1, which takes loads to the modes.
  ComplexMatrix values;
  ComplexMatrix of_values;
  ComplexMatrix of_loads;
};

/// Fast diagonalisation (Lynch, Rice and Thomas, 1964): in the products of the axes' modes, a sum of
/// Kronecker products is diagonal.
class Modes
{
public:
  /// Those up to a square of a wavenumber along each axis, or all.
  Modes(const std::vector<PatchAxis> &axes, const std::vector<AxisModes> &modes, double k_squared = infinity);

  AxisValues eigenvalues() const { return {lambdas[0], lambdas[1], lambdas[2]}; }
  /// From the modes of a load to those of its solution.
  void solve(Brick &load) const { divide_by_sums(load, eigenvalues()); }
  /// On the core's nodes, of which the fixed ones hold zeros.
  Brick core_values(const Brick &modes) const { return apply(to_core, modes, true); }
  Brick of_core_load(const Brick &load) const { return apply(from_core, load, false); }
  std::size_t bytes() const;

  MultiIndex shape{};
  MultiIndex core_shape{};
  /// With all modes: between them and the values at all unknowns.
  TensorMap to_values;
  TensorMap from_values;

private:
  std::array<std::vector<std::complex<float>>, 3> lambdas;
  TensorMap to_core;
  TensorMap from_core;
};
} // namespace lsweeps
