#include <lsweeps/equations/acoustic/acoustic_assembler.h>
#include <lsweeps/equations/acoustic/acoustic_form.h>
#include <lsweeps/equations/acoustic/acoustic_operator.h>

namespace lsweeps
{
std::unique_ptr<CellAssembler> AcousticForm::assembler() const
{
  return std::make_unique<AcousticAssembler>(*this);
}

std::unique_ptr<CellOperator> AcousticForm::empty_operator(CellOperator::Rows input,
                                                           CellOperator::Rows output) const
{
  return std::make_unique<AcousticOperator>(*this, input, output);
}

bool AcousticForm::is_real_on(const Cell &cell, const Stretch &stretch) const
{
  return transverse_squared.imag() == 0 && Coefficients::is_real_on(cell, stretch);
}
} // namespace lsweeps
