#pragma once

#include <lsweeps/equations/acoustic/anisotropy.h>
#include <lsweeps/equations/acoustic/diagonalisation/brick.h>
#include <lsweeps/equations/acoustic/diagonalisation/patch_axis.h>

namespace lsweeps
{
/// A patch whose core is a lattice of cells, which are boxes unless a Terrain bends them. Lengths are in
/// units of 1 / `wavenumber`, and 1/rho in units of `inverse_density`.
struct PatchLattice
{
  MultiIndex cell_shape() const
  {
    return {count(axes[0].cells), count(axes[1].cells), std::max(1, count(axes[2].cells))};
  }

  /// Returns the number of fields that lie side by side along an axis; see DepthProfile.
  int fields_along(int axis) const
  {
    return anisotropy != nullptr && axis == element.dim - 1 ? anisotropy->fields : 1;
  }
  /// Returns the number of the core's nodes along each axis, counting each of those fields.
  MultiIndex core_shape() const
  {
    MultiIndex shape{1, 1, 1};
    for (int axis = 0; axis < element.dim; ++axis)
      shape[axis] = fields_along(axis) * (count(axes[axis].cells) * (element.n - 1) + 1);
    return shape;
  }
  /// Returns the place in that shape of each DoF of a cell of the core.
  std::vector<Index> places_in(const MultiIndex &cell) const;
  /// Returns the rows of the further unknowns of the foreign cells, in ascending order.
  std::vector<Index> further_rows() const;
  /// Returns S at a place in that shape.
  float scale_at(MultiIndex place) const
  {
    place[element.dim - 1] /= fields_along(element.dim - 1);
    return scales.empty() ? 1 : scales[place].real();
  }
  /// Returns the factor that takes a matrix in physical units to those of the patch.
  double unit() const { return std::pow(wavenumber, element.dim - 2) / inverse_density; }

  const Element &element;
  /// It is null if the medium is isotropic.
  const Anisotropy *anisotropy;
  const Stretch &stretch;
  /// The angular frequency, which is complex if there is damping.
  Complex omega;
  double wavenumber;
  double inverse_density;
  std::array<AxisLayout, 3> axes;
  /// The cells of the core, with the first axis running fastest.
  std::vector<Cell> cells;
  /// The scale S at the core's nodes, where S^2 is the ratio of 1/rho to its separable fit, the product of
  /// the axes' factors. It is empty if S = 1 everywhere.
  Brick scales;
  /// If a Terrain bends some cell, this holds the box that each cell has with levels in place of depths.
  /// Otherwise it is empty.
  std::vector<Box> unbent = {};

  /// A cell of another kind of medium, such as a solid, with the global row of each of its DoFs. Its first
  /// field is the pressure, which may be fixed. Its further unknowns must belong to this patch alone, which
  /// then needs factors.
  struct Foreign
  {
    Cell cell;
    std::vector<Index> rows;
  };
  /// By their places in `cells`, which holds stand-ins for them.
  std::map<std::size_t, Foreign> foreign = {};
};

} // namespace lsweeps
