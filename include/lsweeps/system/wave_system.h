#pragma once

#include <lsweeps/mesh/plan.h>
#include <lsweeps/system/discrete_system.h>

namespace lsweeps
{
/// A discrete system on a planned mesh of tensor-product elements, with what sources and receivers need to
/// know beside it. It does not depend on the equation.
class WaveSystem : public DiscreteSystem
{
public:
  /// Collective. The cells must have been recorded for `element`.
  WaveSystem(CellShare share, Element element, const MeshPlan &plan, const Communicator &comm);

  /// Collective. Projects another medium onto the same cells.
  void set_medium(Medium &medium, const MakeProjector &make);

  /// Returns the angular frequency, whose imaginary part is the damping.
  Complex damped_omega() const { return omega * stretch.phase; }
  bool is_axisymmetric() const { return geometry == Geometry::axisymmetric; }
  /// Returns the azimuthal order m, for which the field varies as cos(m phi). It is 0 where there is no axis.
  int order() const { return azimuthal_order.value_or(0); }
  /// Returns a point's weight in integrals over the domain: 2 pi r if the problem is axisymmetric, or else 1.
  double weight_at(const Point &point) const { return is_axisymmetric() ? 2 * pi * point[0] : 1; }

  /// Returns whether a point of a cell is solid.
  virtual bool is_solid_at(Index /*cell*/, const Point & /*point*/) const { return false; }

  const Element element;
  /// The number of unknowns at each node; see Cells::with_components().
  const int components;
  const Geometry geometry;
  const Region domain;
  /// What has bent the cells, or null.
  const std::shared_ptr<const Terrain> terrain;
  /// The planned medium's solid region, or null.
  const SolidRegion *const solids;
  /// The slowest and the fastest speed in the present medium.
  std::array<double, 2> speed_range;
  /// The modulus of the complex angular frequency.
  const double omega;
  /// The distance between nodes that the slowest waves of the plan need.
  const double step;
  /// It is set only in an axisymmetric problem.
  std::optional<int> azimuthal_order;
};
} // namespace lsweeps
