#pragma once

#include <lsweeps/equations/acoustic/acoustic_form.h>
#include <lsweeps/equations/acoustic/anisotropy.h>

namespace lsweeps
{
/// The weak form of the one or two fields of an Anisotropy. Each of its blocks is an acoustic form
/// with a tensor in place of 1/rho, and is evaluated by the acoustic kernels.
class TensorForm final : public CellForm
{
public:
  /// Keeps a reference to `anisotropy`.
  TensorForm(AcousticForm scalar, const Anisotropy &anisotropy)
      : scalar(std::move(scalar)), anisotropy(anisotropy)
  {
  }

  std::unique_ptr<CellAssembler> assembler() const override;
  std::unique_ptr<CellOperator> empty_operator(CellOperator::Rows input,
                                               CellOperator::Rows output) const override;
  bool is_real_on(const Cell &cell, const Stretch &stretch) const override;

  const AcousticForm scalar;
  const Anisotropy &anisotropy;
};
} // namespace lsweeps
