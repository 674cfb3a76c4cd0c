#pragma once

#include <lsweeps/element/cell_integral.h>
#include <lsweeps/medium/medium.h>

namespace lsweeps
{
/// Projects the medium onto a cell: at quadrature point q a coefficient m becomes P m = (integral of m l_q) /
/// w_q, with l_q that point's Lagrange polynomial. Samples would miss what lies between the points.
///
/// Across a jump in density the flux is smooth and the gradient is not, so there 1/rho becomes 1 / P rho;
/// along the jump it stays P (1/rho). That gains an order.
class Projection
{
public:
  Projection(const Element &element, const Medium &medium, Complex omega);

  /// Sets the coefficients of `cell`. They are valid until the next call.
  void project(Cell &cell, GroupId material);

private:
  friend class ProjectionDerivative;

  enum Component
  {
    mass,
    stiffness,
    density,
    loss
  };

  void describe(const Cell &cell, const CellGeometry &geometry, GroupId material);
  void limit_overshoots();
  /// The integral of a bump at each point times the derivative along `axis` of a function with these
  /// projected values, up to its sign; or the transpose of that map.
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
  /// The Lagrange polynomials; and the indicators of the intervals whose lengths are the weights.
  TestFunctions polynomials;
  TestFunctions shares;
  std::vector<double> share_ends;
  /// [i * n + q]: w_q times a positive bump near point i that vanishes at both ends, and times its slope.
  std::vector<double> bumps;
  std::vector<double> bump_slopes;
  /// Of the density at the samples.
  Range densities;
  std::vector<double> values;
  std::array<std::vector<float>, 4> stored;
  std::vector<Laminate> laminates;
  /// A laminate's normal is its own gradient plus this share of the steepest point's, which serves where its
  /// own vanishes.
  static constexpr double steepest_share = .03;
  int steepest = 0;
  std::vector<double> normal_lengths;
  /// How much of the laminates counts, and its derivative by P(1/rho) P(rho) at the point that decides.
  struct
  {
    double share = 1;
    double slope = 0;
    int point = 0;
  } fade;
  /// The polynomials' part in the values; the rest are the means over the shares.
  double kept = 1;
};
} // namespace lsweeps
