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
  Projection(const Element &element, const Medium &medium);

  /// Sets the coefficients of `cell`. They are valid until the next call.
  void project(Cell &cell, GroupId material);

private:
  enum Component
  {
    mass,
    stiffness,
    density,
    loss
  };

  void describe(const Cell &cell, const CellGeometry &geometry, GroupId material);
  void limit_overshoots();
  void find_laminates(const CellGeometry &geometry);
  Span<double> projected(Component component)
  {
    return Span<double>(values).part(component * element.size, element.size);
  }

  const Element &element;
  const Medium &medium;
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
};
} // namespace lsweeps
