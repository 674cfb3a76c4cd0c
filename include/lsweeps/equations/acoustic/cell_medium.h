#pragma once

#include <lsweeps/element/cell.h>

/// The meaning of a cell's coefficients in the acoustic equation. Each list has one value per quadrature
/// point, or one for all, or none if the coefficient is zero.
namespace lsweeps
{
/// Where the density jumps within a cell, 1/rho is a tensor, as in layers far thinner than the DoFs' spacing.
/// Along the layers it is the cell's inverse density, and in the direction `normal` it is `across`.
struct Laminate
{
  float across;
  std::array<float, 3> normal;
};

/// The list of 1/rho.
template <typename AnyCell>
auto &inverse_density_of(AnyCell &cell)
{
  return cell.coefficients[0];
}
/// The list of the real part of 1/(rho c^2).
template <typename AnyCell>
auto &compressibility_of(AnyCell &cell)
{
  return cell.coefficients[1];
}
/// The list of its imaginary part, which is empty without attenuation.
template <typename AnyCell>
auto &loss_of(AnyCell &cell)
{
  return cell.coefficients[2];
}

/// The list of the penalty mu, in 1/m^2, which holds the field to zero in a sound-soft region. The weak form
/// gains the term mu u v / rho; see SoftPenalty.
template <typename AnyCell>
auto &penalty_of(AnyCell &cell)
{
  return cell.coefficients[4];
}

inline constexpr std::size_t floats_per_laminate = sizeof(Laminate) / sizeof(float);

inline bool has_laminates(const Cell &cell)
{
  return !cell.coefficients[3].empty();
}
inline Laminate laminate_at(const Cell &cell, int q)
{
  const Span<const float> own = cell.coefficients[3].part(floats_per_laminate * q, floats_per_laminate);
  return {own[0], {own[1], own[2], own[3]}};
}
/// Makes the cell refer to one laminate per quadrature point, or to none.
inline void set_laminates(Cell &cell, Span<const Laminate> laminates)
{
  cell.coefficients[3] = {reinterpret_cast<const float *>(laminates.data()),
                          floats_per_laminate * laminates.size()};
}

/// Returns a list's value at quadrature point q.
inline double value_at(Span<const float> coefficient, int q)
{
  return coefficient.empty() ? 0 : coefficient[coefficient.size() == 1 ? 0 : q];
}
/// Returns 1/(rho c^2) at a quadrature point, with its loss.
inline Complex compressibility_at(const Cell &cell, int q)
{
  return {value_at(compressibility_of(cell), q), value_at(loss_of(cell), q)};
}
/// Returns 1/rho at a quadrature point, as a tensor.
inline Matrix inverse_density_tensor(const Cell &cell, int q)
{
  const double along = value_at(inverse_density_of(cell), q);
  Matrix tensor{{{along, 0, 0}, {0, along, 0}, {0, 0, along}}};
  if (!has_laminates(cell))
    return tensor;
  const Laminate laminate = laminate_at(cell, q);
  for (int a = 0; a < 3; ++a)
    for (int b = 0; b < 3; ++b)
      tensor[a][b] += (laminate.across - along) * laminate.normal[a] * laminate.normal[b];
  return tensor;
}
/// Interpolates 1/rho to a point in the cell's reference coordinates.
inline double inverse_density_at(const Element &element, const Cell &cell, const Point &reference)
{
  return element.interpolate(element.quadrature, reference,
                             [&](int q) { return value_at(inverse_density_of(cell), q); });
}
} // namespace lsweeps
