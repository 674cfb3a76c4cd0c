#pragma once

#include <lsweeps/equations/acoustic/diagonalisation/patch_axis.h>

namespace lsweeps
{
/// The points along one axis of a patch at which the remainder of its separable fit (see SeparableFit) acts:
/// the nodes of the core, and the midpoints of some elements in each tail.
///
/// A wave that left the true medium for the fitted one at a cut would be reflected there, which costs outer
/// iterations. So the remainder continues into each tail with the value that it has next to the cut. The
/// tail's first element has its share moved to the node on the cut and to the next midpoint, in proportions
/// that keep its first moment. The flux through the cut then needs only the value on the cut.
class RemainderPoints
{
public:
  /// Keeps a reference to `axis`.
  explicit RemainderPoints(const PatchAxis &axis);

  /// These take the unknowns to the values at the points, and a load at the points to one on the unknowns. A
  /// load in a tail is stored scaled down, as its effect on the core is, so that it does not dominate a norm.
  ComplexMatrix values() const { return interpolation(1); }
  ComplexMatrix loads() const;

  /// The maps below take a lumped remainder on the core's nodes. This one places it on the points, with
  /// nothing in the tails.
  ComplexMatrix in_core() const;
  /// This one also continues it into the tails.
  ComplexMatrix continued() const;
  /// This one gives the part of continued() on the cut that belongs to the tail.
  ComplexMatrix on_cut(int side) const;
  /// This one gives the continued remainder per unit of the mass, at all unknowns.
  ComplexMatrix densities() const;

  /// Returns the entry, among the values at the points, of the pressure at the first node of the core. Each
  /// point has PatchAxis::remainder_fields entries.
  int first_in_core() const { return axis.remainder_fields * points_in_tail(0); }

private:
  int points_in_tail(int side) const;
  int entries() const
  {
    return axis.remainder_fields * (points_in_tail(0) + axis.core_nodes + points_in_tail(1));
  }
  /// Returns the first entry of the point that lies `steps` beyond a cut.
  int point_beyond(int side, int steps) const
  {
    return first_in_core() + axis.remainder_fields * (side == 0 ? -steps : axis.core_nodes - 1 + steps);
  }
  /// Returns values(), with the row of each point in a tail multiplied by `growth` to the power of its steps.
  ComplexMatrix interpolation(double growth) const;
  /// Returns the length of the tail for which that point stands.
  Complex length_at(int side, int steps) const;
  /// Adds to a row of `map` the mean remainder per unit length next to a cut, times `factor`.
  void add_mean(ComplexMatrix &map, int row, int side, Complex factor) const;

  const PatchAxis &axis;
  /// The length for which each node of the core stands, times the axis's factor of 1/rho.
  std::vector<Complex> weights;
};
} // namespace lsweeps
