#pragma once

#include <lsweeps/base/types.h>

#include <functional>

namespace lsweeps
{
/// A dense symmetric matrix whose real and imaginary parts are stored separately. Entry (i, j) lies at
/// row_offsets[i] + column_offsets[j], so that a matrix computed as a tensor product need not be reordered.
struct CellMatrix
{
  bool is_real = true;
  std::vector<Index> row_offsets;
  std::vector<Index> column_offsets;
  /// The real parts, and the imaginary parts unless `is_real`.
  std::array<std::vector<double>, 2> parts;

  Complex operator()(Index i, Index j) const
  {
    const Index at = row_offsets[i] + column_offsets[j];
    return {parts[0][at], is_real ? 0 : parts[1][at]};
  }
};

/// A complex symmetric matrix as a sum of cell matrices: all that a direct solver needs to know of a mesh.
struct CellMatrices
{
  Index unknowns = 0;
  /// The DoFs of cell c are dofs[starts[c]] to dofs[starts[c + 1] - 1]. An entry `no_index` marks a row and
  /// column of the cell's matrix that is left out of the sum.
  std::vector<std::size_t> starts{0};
  std::vector<Index> dofs;
  std::vector<Point> centres;
  std::vector<bool> is_real;
  /// Returns the matrix of a cell. The reference is valid until the next call.
  std::function<const CellMatrix &(Index cell)> matrix;

  Index cells() const { return count(starts) - 1; }
  Span<const Index> dofs_of(Index cell) const
  {
    return {dofs.data() + starts[cell], starts[cell + 1] - starts[cell]};
  }
};
} // namespace lsweeps
