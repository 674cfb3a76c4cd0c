#pragma once

#include <lsweeps/equations/acoustic/diagonalisation/brick.h>
#include <lsweeps/equations/acoustic/diagonalisation/patch_axis.h>

namespace lsweeps
{
/// The modes of one axis: the eigenvectors V in K V = M V Lambda, where K and M are the stiffness and mass
/// matrices of a PatchAxis. They are sorted from the longest wave to the shortest.
struct AxisModes
{
  explicit AxisModes(const PatchAxis &axis);

  /// Returns the number of modes whose squared wavenumber along the axis is at most `k_squared`, but at least
  /// 1.
  int up_to(double k_squared) const;

  Complex mean_k_squared;
  std::vector<Complex> eigenvalues;
  /// `values` is V, which takes modal coefficients to nodal values; `of_values` is its inverse; and
  /// `of_loads` is (M V)^-1, which takes a load to modal coefficients.
  ComplexMatrix values;
  ComplexMatrix of_values;
  ComplexMatrix of_loads;
};

/// Fast diagonalisation (Lynch, Rice and Thomas, 1964): a sum of Kronecker products is diagonal in the basis
/// of the tensor products of the axes' modes. This class has what the inner iterations need of them.
class InnerModes
{
public:
  /// Keeps the modes whose squared wavenumber along each axis is at most `k_squared`. Along the first axis
  /// their number is rounded up to whole octets.
  InnerModes(const std::vector<PatchAxis> &axes, const std::vector<AxisModes> &modes, double k_squared);

  AxisValues eigenvalues() const { return {lambdas[0], lambdas[1], lambdas[2]}; }
  /// Overwrites the modal coefficients of a load with those of its solution.
  void solve(Brick &load) const { divide_by_sums(load, eigenvalues()); }
  /// These convert modal coefficients to values at the RemainderPoints, and a load there to modal
  /// coefficients.
  Brick point_values(const Brick &modes) const { return apply(to_points, modes, true); }
  Brick of_point_load(const Brick &load) const { return apply(from_points, load, false); }
  std::size_t bytes() const;

  MultiIndex shape{};

private:
  std::array<std::vector<std::complex<float>>, 3> lambdas;
  TensorMap to_points;
  TensorMap from_points;
};

/// All modes of a patch, with the maps for its sources, its results and its traces.
class Modes : public InnerModes
{
public:
  Modes(const std::vector<PatchAxis> &axes, const std::vector<AxisModes> &modes);

  /// These convert modal coefficients to values at the core's nodes, with zeros at the fixed ones; and a load
  /// on those nodes to modal coefficients.
  Brick core_values(const Brick &modes) const { return apply(to_core, modes, true); }
  Brick of_core_load(const Brick &load) const { return apply(from_core, load, false); }
  std::size_t all_bytes() const;

  /// It counts each field of a node.
  MultiIndex core_shape{};
  /// The maps from modal coefficients to the values at all unknowns, and back.
  TensorMap to_values;
  TensorMap from_values;

private:
  TensorMap to_core;
  TensorMap from_core;
};
} // namespace lsweeps
