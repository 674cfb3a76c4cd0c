#pragma once

#include <lsweeps/base/types.h>
#include <functional>

namespace lsweeps
{
/// A dense symmetric matrix of `size` rows, stored in full, with its real and imaginary parts apart.
struct CellMatrix
{
  Index size = 0;
  bool is_real = true;
  std::vector<double> real;
  /// Not to be read while `is_real`.
  std::vector<double> imag;

  Complex operator()(Index i, Index j) const { return {real[i * size + j], is_real ? 0 : imag[i * size + j]}; }
};

/// A complex symmetric matrix as a sum of cell matrices: all that a direct solver needs to know of a mesh.
struct CellMatrices
{
  Index unknowns = 0;
  /// Cell c couples dofs[starts[c]] to dofs[starts[c + 1] - 1]. A row that is left out is `no_index`.
  std::vector<std::size_t> starts{0};
  std::vector<Index> dofs;
  std::vector<Point> centres;
  std::vector<bool> is_real;
  /// The result is valid until the next call.
  std::function<const CellMatrix &(Index cell)> matrix;

  Index cells() const { return count(starts) - 1; }
  Span<const Index> dofs_of(Index cell) const { return {dofs.data() + starts[cell], starts[cell + 1] - starts[cell]}; }
};
}
