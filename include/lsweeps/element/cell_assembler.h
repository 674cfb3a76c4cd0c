#pragma once

#include <lsweeps/base/cell_matrices.h>
#include <lsweeps/element/coefficients.h>

namespace lsweeps
{
/// Cell matrices by sum factorisation: one axis of quadrature points after the other becomes a pair of DoF
/// axes.
class CellAssembler
{
public:
  CellAssembler(const Element &element, double omega);

  /// The matrix on the cell's shape functions. A result is valid until the next call.
  const CellMatrix &on_shape_functions(const Cell &cell, const Stretch &stretch);
  /// The matrix on the cell's DoFs, with hanging nodes resolved.
  const CellMatrix &on_dofs(const Cell &cell, const Stretch &stretch);

private:
  template <int n>
  void assemble(int part);

  const Element &element;
  Coefficients coefficients;
  /// n * n pairs of shape functions, padded to whole vectors.
  int pairs;
  /// By which of the pair is differentiated (bit 0: the row's; bit 1: the column's): [q][pair] and [pair][q].
  std::array<std::vector<double>, 4> by_point;
  std::array<std::vector<double>, 4> by_pair;
  std::vector<double> weights;
  std::vector<double> first_pass;
  std::array<std::vector<double>, 4> before_last;
  CellMatrix local;
  CellMatrix resolved;
};
} // namespace lsweeps
