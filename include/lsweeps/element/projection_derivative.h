#pragma once

#include <lsweeps/element/cell_variation.h>
#include <lsweeps/element/projection.h>
#include <lsweeps/medium/grid_block.h>

namespace lsweeps
{
/// Which of the speed, the density and the loss vary.
using VariedProperties = std::array<bool, 3>;
/// For each of those that do, a value at each node of its grid, or one for a constant.
using GridValues = std::array<std::vector<double>, 3>;

/// The derivative of a Projection, from the nodes of the medium's grids to a cell's coefficients, and its
/// transpose. It takes the same samples as the projection did. The medium must be loaded.
class ProjectionDerivative
{
public:
  ProjectionDerivative(const Element &element, const Medium &medium, Complex omega, VariedProperties varied)
      : element(element), medium(medium), varied(varied), projection(element, medium, omega)
  {
  }

  /// With the parts that can vary.
  CellVariation zero(const Cell &cell) const;
  CellVariation apply(const Cell &cell, const GridValues &change);
  std::array<GridBlock, 3> transpose(const Cell &cell, const CellVariation &gradient);

  /// Whether the last cell's overshoots were limited. That limit is not smooth in the density, and is held.
  bool is_limited() const { return projection.kept < 1; }

private:
  /// The integrand's components are the first parts of a CellVariation, and in a laminate the density.
  static constexpr int density = CellVariation::first_direction;

  void prepare(const Cell &cell, const CellGeometry &geometry);
  void break_at_shares();
  /// The places in the medium of some points of the reference cell.
  TensorPoints places_of(TensorPoints points, const CellGeometry &geometry) const;
  /// Calls visit(point, the derivative of each component by `property`).
  template <typename Visit>
  void for_each_slope(const TensorPoints &places, GroupId material, int property, const Visit &visit) const;
  /// A laminate's amounts at q, for changes of the projected 1/rho and rho, and of the gradient that gives
  /// its normal, and of the share that it counts.
  std::array<double, 6> amounts(const CellGeometry &geometry, const Cell &cell, int q, double of_stiffness,
                                double of_density, const Point &of_gradient, double of_share) const;
  /// The derivatives of that share by the projected 1/rho and rho, at the point that decides it.
  std::array<double, 2> fade_slopes();

  const Element &element;
  const Medium &medium;
  VariedProperties varied;
  Projection projection;
  Integrand integrand;
  std::array<GridBlock, 3> blocks;
};
} // namespace lsweeps
