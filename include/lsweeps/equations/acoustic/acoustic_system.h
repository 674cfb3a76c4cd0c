#pragma once

#include <lsweeps/equations/acoustic/acoustic_form.h>
#include <lsweeps/equations/acoustic/acoustic_operator.h>
#include <lsweeps/equations/acoustic/sharpening.h>
#include <lsweeps/mesh/plan.h>
#include <lsweeps/system/discrete_system.h>

namespace lsweeps
{
/// One rank's share of the acoustic problem at one frequency: the discrete system, and what sources and
/// receivers need to know beside it.
class AcousticSystem final : public DiscreteSystem
{
public:
  /// Collective. The cells must have been recorded for `element`.
  AcousticSystem(CellShare share, const Element &element, const MeshPlan &plan, const Communicator &comm);

  /// Collective. Projects another medium onto the same cells.
  void set_medium(Medium &medium);
  /// Changes the azimuthal order. In a sum with point sources off the axis (`has_rings`) each term is
  /// singular on their circles. That cancels only if no term is sharpened, since the higher ones cannot be.
  void set_order(int order, bool has_rings);

  Complex damped_omega() const { return omega * stretch.phase; }
  /// Returns the azimuthal order, or 0 where there is no axis.
  int order() const { return stretch.order.value_or(0); }
  /// Returns a point's weight in integrals over the domain: 2 pi r if the problem is axisymmetric, or else 1.
  double weight_at(const Point &point) const { return stretch.order ? 2 * pi * point[0] : 1; }
  /// Returns an operator on this system's vectors that has no terms yet.
  AcousticOperator empty_operator() const { return {element, omega, numbering.sizes(), numbering.sizes()}; }

  const Element &element;
  const Region domain;
  /// The medium's slowest and fastest speed.
  std::array<double, 2> speed_range;
  /// The modulus of the complex angular frequency.
  const double omega;
  /// The distance between DoFs that the slowest waves of the plan need.
  const double step;
  Sharpening sharpening;

private:
  void limit_sharpening(int order, bool has_rings);

  /// The wavelength at the fastest speed of the planned medium.
  double longest_wave;
};
} // namespace lsweeps
