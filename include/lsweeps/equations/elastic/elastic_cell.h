#pragma once

#include <lsweeps/element/element.h>
#include <lsweeps/equations/acoustic/cell_medium.h>

namespace lsweeps
{
/// Strains are listed as e_00, e_11, 2 e_01, e_22, 2 e_02 and 2 e_12, by the axes of a Point. Plane strain
/// has the first three.
inline constexpr int most_strains = 6;
inline constexpr std::array<std::array<int, 2>, most_strains> axes_of_strain{
    {{0, 0}, {1, 1}, {0, 1}, {2, 2}, {0, 2}, {1, 2}}};
/// The numbers of the strains in 3D.
namespace strain_of
{
enum Number
{
  xx,
  yy,
  xy,
  zz,
  xz,
  yz
};
} // namespace strain_of

using Strains = std::array<Complex, most_strains>;

/// The coefficients of the weak form at a point, as real numbers. The form is linear in them, so they can be
/// averaged.
struct ElasticParts
{
  /// A fluid has 1/rho, and the real and the imaginary part of 1/(rho c^2). A solid has rho, the real parts
  /// of its moduli, and their imaginary parts.
  enum Part
  {
    inverse_density,
    compressibility,
    compressibility_loss,
    density,
    first_modulus
  };

  /// The moduli are Lame's lambda and mu if there are two, and otherwise the upper triangle of the matrix of
  /// stiffnesses, by columns.
  static constexpr int isotropic = 2;
  static constexpr int moduli_for(int strains) { return strains * (strains + 1) / 2; }
  static constexpr int most = first_modulus + most_strains * (most_strains + 1);

  explicit ElasticParts(int moduli) : moduli(moduli) {}

  int size() const { return first_modulus + 2 * moduli; }
  Complex modulus(int number) const
  {
    return {values[first_modulus + number], values[first_modulus + moduli + number]};
  }
  void set_modulus(int number, Complex value)
  {
    values[first_modulus + number] = value.real();
    values[first_modulus + moduli + number] = value.imag();
  }
  Complex fluid_compressibility() const { return {values[compressibility], values[compressibility_loss]}; }

  /// Calls visit(modulus, factor) for each term of the stiffness between two strains.
  template <typename Visit>
  void for_each_term(int one, int other, const Visit &visit) const
  {
    const auto is_normal = [](int strain) { return axes_of_strain[strain][0] == axes_of_strain[strain][1]; };
    if (moduli != isotropic)
      return visit(moduli_for(std::max(one, other)) + std::min(one, other), 1.);
    if (is_normal(one) && is_normal(other))
      visit(0, 1.);
    if (one == other)
      visit(1, is_normal(one) ? 2. : 1.);
  }

  Complex stiffness(int one, int other) const
  {
    Complex sum = 0;
    for_each_term(one, other, [&](int number, double factor) { sum += factor * modulus(number); });
    return sum;
  }

  int moduli;
  std::array<double, most> values{};
};

/// The meaning of a cell's coefficients in the elastic equation.
///
/// A plain cell is all fluid, and has the lists of an acoustic cell. A solid has a further list. A cell that
/// the contact cuts has both, each weighted with its region's indicator function, and the solid's indicator
/// itself. Such a cell is fine: its values are those at the points of the fine PointRule. So is a cell whose
/// medium is too rough for the element's own rule.
class ElasticCell
{
public:
  /// In a cut cell, each medium fills the other's region with this share of its stiffness, so that the
  /// unknowns there are determined (Parvizian, Duester and Rank, 2007).
  static constexpr double fictitious_share = 1e-5;

  explicit ElasticCell(const Cell &cell) : cell(cell), solid(cell.coefficients[solid_list]) {}

  /// The solid's list begins with the number of its moduli, and with that of the parts which follow from the
  /// density on. Each part has one value per point, or all have one in all.
  static constexpr std::size_t solid_list = 5;
  static constexpr std::size_t header = 2;
  static constexpr std::size_t indicator_list = 3;

  bool has_fluid() const { return !inverse_density_of(cell).empty(); }
  bool has_solid() const { return !solid.empty(); }
  bool is_cut() const { return has_fluid() && has_solid(); }
  bool is_fine(const Element &element) const
  {
    return std::max<int>(count(inverse_density_of(cell)), solid_points()) > element.size;
  }
  bool is_plain(const Element &element) const { return !has_solid() && !is_fine(element); }
  bool is_uniform() const
  {
    return solid_points() <= 1 && inverse_density_of(cell).size() <= 1 &&
           compressibility_of(cell).size() <= 1 && loss_of(cell).size() <= 1;
  }
  bool is_lossless() const { return loss_of(cell).empty() && solid_parts() <= 1 + moduli(); }
  int moduli() const { return has_solid() ? int(solid[0]) : ElasticParts::isotropic; }

  double indicator(int q) const { return cell.coefficients[indicator_list][q]; }

  /// Sets `parts`, which must have this cell's moduli, to the coefficients at a point of its rule.
  void read(int q, ElasticParts &parts) const
  {
    for (int part = 0; part < ElasticParts::density; ++part)
      parts.values[part] = value_at(cell.coefficients[part], q);
    for (int part = 0, points = solid_points(), end = solid_parts(); part < end; ++part)
      parts.values[ElasticParts::density + part] =
          solid[header + std::size_t(part) * points + (points == 1 ? 0 : q)];
  }

private:
  int solid_parts() const { return has_solid() ? int(solid[1]) : 0; }
  int solid_points() const { return has_solid() ? int(solid.size() - header) / solid_parts() : 0; }

  Cell cell;
  Span<const float> solid;
};

/// Returns the number of strains in a geometry.
inline int strains_in(int dim, Geometry geometry)
{
  return dim == 2 && geometry == Geometry::cartesian ? 3 : most_strains;
}

/// Returns the number of components of the displacement that go with so many strains.
inline int displacements_for(int strains)
{
  return strains == most_strains ? 3 : 2;
}
} // namespace lsweeps
