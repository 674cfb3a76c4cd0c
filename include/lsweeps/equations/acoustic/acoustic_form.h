#pragma once

#include <lsweeps/element/cell_form.h>

namespace lsweeps
{
/// The weak form of the acoustic equation: the integral of (1/rho) grad u . grad v - omega^2 u v / (rho c^2)
/// in stretched coordinates, less i omega u v / Z on faces with an impedance Z. reference_matrix.cc spells it
/// out in plain deal.II; here it is evaluated by sum factorisation.
class AcousticForm final : public CellForm
{
public:
  /// Keeps a reference to `element`.
  AcousticForm(const Element &element, double omega, std::optional<int> order = {},
               Complex transverse_squared = 0)
      : element(element), omega(omega), order(order), transverse_squared(transverse_squared)
  {
  }

  std::unique_ptr<CellAssembler> assembler() const override;
  std::unique_ptr<CellOperator> empty_operator(CellOperator::Rows input,
                                               CellOperator::Rows output) const override;
  bool is_real_on(const Cell &cell, const Stretch &stretch) const override;

  const Element &element;
  /// The modulus of the angular frequency. The stretch carries its phase.
  const double omega;
  /// The azimuthal order m, which is set only in an axisymmetric problem. The field then varies as cos(m
  /// phi), integrals have the weight 2 pi r with the stretched radius r, and the form gains m^2 u v / (rho
  /// r^2).
  const std::optional<int> order;
  /// The square of the wavenumber k_y along y, which is zero unless the problem is 2.5D. The form gains
  /// k_y^2 u v / rho.
  const Complex transverse_squared;
};
} // namespace lsweeps
