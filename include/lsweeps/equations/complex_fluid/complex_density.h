#pragma once

#include <lsweeps/equations/acoustic/anisotropy.h>

namespace lsweeps
{
/// Gives an AcousticSystem the complex 1/rho that its cells keep. It refers to the element.
class ComplexDensity final : public Anisotropy
{
public:
  /// The list of a cell that holds, for each quadrature point or for all, the real and the imaginary part of
  /// 1/rho along the cell's Laminate, and then of 1/rho across it. It is empty where the density is real.
  static constexpr std::size_t list = 5;
  static constexpr std::size_t floats_per_point = 4;
  static constexpr const char *has_no_derivatives =
      "Medium: derivatives, migration and inversion do not go with a complex speed or density. Give the loss "
      "as a Quality factor or an Attenuation.";

  explicit ComplexDensity(const Element &element) : Anisotropy(1), element(element) {}

  void tensors(const Cell &cell, FieldPair block, TensorField &result) const override;
  Point speed_ratios(const Cell & /*cell*/) const override { return {1, 1, 1}; }
  bool is_real_on(const Cell &cell) const override { return !has_complex_density(cell); }
  bool has_complex_density(const Cell &cell) const override { return !cell.coefficients[list].empty(); }
  Complex phase_factor(const Cell &cell, const Point &reference) const override;
  std::unique_ptr<Projector> projector(const Medium &medium, Complex omega) const override;
  std::unique_ptr<SystemVariation> variation(const AcousticSystem &system, Medium &medium,
                                             VariedProperties varied) const override;

private:
  /// The two values of 1/rho at a quadrature point. They are equal unless the cell has laminates.
  struct InverseDensity
  {
    Complex along;
    Complex across;
  };
  InverseDensity at(const Cell &cell, int q) const;

  const Element &element;
};
} // namespace lsweeps
