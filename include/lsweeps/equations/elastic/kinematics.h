#pragma once

#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/equations/elastic/elastic_cell.h>
#include <lsweeps/mesh/layer.h>

namespace lsweeps
{
/// The factors of a field's value, and of its derivatives along the reference axes, in some linear
/// expression.
using Stencil = std::array<Complex, 4>;

/// Says how the fields of a 2D mesh vary across its plane. The pressure and the displacements within the
/// plane go as cos(k y), and the displacement across it as sin(k y). Round an axis, m phi takes the place of
/// k y.
struct AcrossPlane
{
  bool is_axisymmetric = false;
  /// The wavenumber k, or the azimuthal order m.
  Complex wavenumber = 0;
};

/// The gradient of the pressure and the strains of the displacement at one point of a cell, in the stretched
/// coordinates.
class Kinematics
{
public:
  /// `tangents` are those of CellGeometry, and `stretch` is null if the cell has none.
  Kinematics(int dim, const AcrossPlane &across, const Box &cell, const Point &position,
             const Matrix &tangents, const Stretch *stretch);

  /// Replaces the quotient by the radius with its limit on the axis, which is the derivative by the radius.
  void move_onto_axis(const AcrossPlane &across);

  /// Calls visit(strain, stencil) for each of the first `strains` strains in which a component of the
  /// displacement occurs.
  template <typename Visit>
  void for_each_strain(int component, int strains, const Visit &visit) const
  {
    enum
    {
      e00,
      e11,
      e01,
      e22,
      e02,
      e12
    };
    if (component < 2)
    {
      visit(component == 0 ? e00 : e11, gradient[component]);
      visit(e01, gradient[1 - component]);
    }
    if (strains < most_strains)
      return;
    if (component == 0)
      visit(e22, over_radius);
    if (component < 2)
      return visit(component == 0 ? e02 : e12, gradient[2]);
    Stencil turned = gradient[0];
    for (std::size_t kind = 0; kind < turned.size(); ++kind)
      turned[kind] -= over_radius[kind];
    visit(e22, odd_derivative);
    visit(e02, turned);
    visit(e12, gradient[1]);
  }

  /// The gradient of a field that is even across the plane.
  std::array<Stencil, 3> gradient{};
  /// The Jacobian determinant of the stretched position, times 2 pi r round an axis.
  Complex volume;

private:
  void set_across(const AcrossPlane &across);

  /// The derivative along axis 2 of the displacement along it.
  Stencil odd_derivative{};
  /// A field over the radius. It is zero without an axis.
  Stencil over_radius{};
};
} // namespace lsweeps
