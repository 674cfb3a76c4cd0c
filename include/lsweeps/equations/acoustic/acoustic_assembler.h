#pragma once

#include <lsweeps/element/cell_form.h>
#include <lsweeps/equations/acoustic/coefficients.h>

namespace lsweeps
{
/// Assembles cell matrices by sum factorisation: the sum over the quadrature points is taken one axis at a
/// time, and each pass replaces that axis by a pair of shape-function indices.
class AcousticAssembler final : public CellAssembler
{
public:
  explicit AcousticAssembler(const AcousticForm &form);

  /// Returns the matrix on the cell's shape functions. It is valid until the next call of either function.
  /// Unless `tensors` is null, it takes the place of 1/rho.
  const CellMatrix &on_shape_functions(const Cell &cell, const Stretch &stretch,
                                       const TensorField *tensors = nullptr);
  const CellMatrix &on_dofs(const Cell &cell, const Stretch &stretch) override;

private:
  template <int n>
  void assemble(int part);

  const Element &element;
  Coefficients coefficients;
  /// The number n * n of pairs of 1D shape functions, rounded up to whole SIMD vectors.
  int pairs;
  /// The product of each pair of 1D shape functions at each quadrature point q, as [q][pair] and as
  /// [pair][q]. The array index says which of the two is differentiated: bit 0 for the row's, bit 1 for the
  /// column's.
  std::array<std::vector<double>, 4> by_point;
  std::array<std::vector<double>, 4> by_pair;
  std::vector<double> weights;
  std::vector<double> first_pass;
  std::array<std::vector<double>, 4> before_last;
  CellMatrix local;
  CellMatrix resolved;
};
} // namespace lsweeps
