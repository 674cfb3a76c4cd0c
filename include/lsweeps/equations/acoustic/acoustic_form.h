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
  /// `omega` is the modulus of the angular frequency. The stretch carries its phase.
  AcousticForm(Element element, double omega) : element(std::move(element)), omega(omega) {}

  std::unique_ptr<CellAssembler> assembler() const override;
  std::unique_ptr<CellOperator> empty_operator(CellOperator::Rows input,
                                               CellOperator::Rows output) const override;
  bool is_real_on(const Cell &cell, const Stretch &stretch) const override;

  const Element element;
  const double omega;
};
} // namespace lsweeps
