#pragma once

#include <lsweeps/equations/acoustic/derivatives/cell_variation.h>
#include <lsweeps/equations/acoustic/projection.h>
#include <lsweeps/equations/linearisation.h>
#include <lsweeps/medium/grid_block.h>

namespace lsweeps
{
/// The derivative of a Projection, as a linear map from the values at the nodes of the medium's grids to a
/// cell's coefficients, and its transpose. It samples the medium at the same points as the projection. The
/// medium must be loaded.
class ProjectionDerivative
{
public:
  ProjectionDerivative(const Element &element, const Medium &medium, Complex omega, VariedProperties varied)
      : element(element), medium(medium), varied(varied), projection(element, medium, omega)
  {
  }

  /// Returns a zero variation that stores the parts that can vary on this cell.
  CellVariation zero(const Cell &cell) const;
  CellVariation apply(const Cell &cell, const GridValues &change);
  std::array<GridBlock, 3> transpose(const Cell &cell, const CellVariation &gradient);

  /// Returns whether the projection's overshoots were limited on the last cell. The limiter is not smooth in
  /// the density, so the derivative treats it as fixed.
  bool is_limited() const { return projection.kept < 1; }

private:
  /// The index of the density among the integrand's components. It follows the isotropic parts of a
  /// CellVariation, and is present only in a laminate.
  static constexpr int density = CellVariation::first_direction;

  void prepare(const Cell &cell, const CellGeometry &geometry);
  void break_at_shares();
  /// Calls visit(point, slopes) for each of `places`, where `slopes` holds the derivative of each component
  /// with respect to `property`.
  template <typename Visit>
  void for_each_slope(const TensorPoints &places, GroupId material, int property, const Visit &visit) const;
  /// Returns the change of the laminate's tensor at point q, as the amounts of a CellVariation. The last four
  /// arguments are the changes of the projected 1/rho, of the projected rho, of the gradient that gives the
  /// normal, and of Projection::fade.share.
  std::array<double, 6> amounts(const CellGeometry &geometry, const Cell &cell, int q,
                                double of_inverse_density, double of_density, const Point &of_gradient,
                                double of_share) const;
  /// Returns the derivatives of Projection::fade.share with respect to the projected 1/rho and rho at the
  /// quadrature point that determines it.
  std::array<double, 2> fade_slopes();

  const Element &element;
  const Medium &medium;
  VariedProperties varied;
  Projection projection;
  Integrand integrand;
  std::array<GridBlock, 3> blocks;
};
} // namespace lsweeps
