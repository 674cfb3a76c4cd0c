#pragma once

#include <lsweeps/element/cell_integral.h>
#include <lsweeps/element/projector.h>
#include <lsweeps/equations/acoustic/cell_medium.h>
#include <lsweeps/equations/acoustic/soft_penalty.h>

namespace lsweeps
{
/// Projects the medium onto a cell: at quadrature point q a coefficient m becomes
/// P m = (integral of m l_q) / w_q, where l_q is that point's Lagrange polynomial and w_q its weight.
/// Sampling m would miss what lies between the points.
///
/// Across a jump in density the flux is smooth and the gradient is not, so in that direction 1/rho becomes
/// 1 / (P rho); along the jump it stays P (1/rho). This tensor (see Laminate) gains an order of convergence.
class Projection final : public Projector
{
public:
  Projection(const Element &element, const Medium &medium, Complex omega);

  void project(Cell &cell) override;
  /// Returns the projection of another function on the cell of the last call, as [component][point]. It is
  /// kept from overshooting by the same blend as that cell's coefficients.
  std::vector<double> project_alike(Integrand &other);

private:
  friend class ProjectionDerivative;

  enum Component
  {
    mass,
    inverse_density,
    density,
    loss
  };

  /// Sets `integrand` to the medium's coefficients on this cell.
  void describe(const Cell &cell, const CellGeometry &geometry, GroupId material);
  /// Sets `result`, as [component][point], from the samples of the medium.
  void sample_components(const Medium::Samples &samples, Span<double> result);
  /// Returns the means of a function over each quadrature point's share of the cell.
  const std::vector<double> &means_of(Integrand &function);
  void limit_overshoots();
  /// Returns, for each quadrature point and up to the sign, the integral of that point's bump (see `bumps`)
  /// times the derivative along `axis` of the function whose projected values are `part`. If `is_transposed`,
  /// it applies the transpose of that linear map.
  std::vector<double> slopes_of(std::vector<double> part, int axis, bool is_transposed = false) const;
  void find_laminates(const CellGeometry &geometry);
  Span<double> projected(Component component)
  {
    return Span<double>(values).part(component * element.size, element.size);
  }

  const Element &element;
  const Medium &medium;
  LossLaw law;
  CellIntegral integral;
  Integrand integrand;
  /// The two sets of test functions: the Lagrange polynomials of the quadrature points, and the indicator
  /// functions of their shares. The shares are consecutive intervals of [0, 1] whose lengths are the
  /// quadrature weights; they meet at `share_ends`.
  TestFunctions polynomials;
  TestFunctions shares;
  std::vector<double> share_ends;
  /// Entry [i * n + q] is w_q times the value, or the derivative, of bump i at quadrature point q. Bump i is
  /// a positive polynomial that peaks near point i and vanishes at both ends of [0, 1].
  std::vector<double> bumps;
  std::vector<double> bump_slopes;
  /// The range of the density over the points at which the medium was sampled.
  Range densities;
  std::vector<double> values;
  std::array<std::vector<float>, 4> stored;
  std::vector<Laminate> laminates;
  std::optional<SoftPenalty> soft_penalty;
  std::vector<float> penalties;
  /// The normal of the laminate at a point is the direction of the density's gradient there plus this
  /// fraction of the gradient at the steepest point. The second term decides where the first vanishes.
  static constexpr double steepest_share = .03;
  int steepest = 0;
  std::vector<double> normal_lengths;
  /// A weak anisotropy is faded in smoothly. `share`, from 0 to 1, is the fraction of it that is applied. It
  /// is a function of P(1/rho) P(rho) at the quadrature point `point`, where that product is furthest from 1,
  /// and `slope` is the derivative of that function.
  struct
  {
    double share = 1;
    double slope = 0;
    int point = 0;
  } fade;
  /// Where the projection overshoots, `values` is a blend: this fraction of the polynomial projection, and
  /// the rest from the means over the shares.
  double kept = 1;
};
} // namespace lsweeps
