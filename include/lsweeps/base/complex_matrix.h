#pragma once

#include <lsweeps/base/types.h>

namespace lsweeps
{
/// A small dense matrix, stored in column-major order.
class ComplexMatrix
{
public:
  ComplexMatrix() = default;
  /// Makes a matrix of zeros.
  ComplexMatrix(int rows, int columns) : rows(rows), columns(columns), entries(std::size_t(rows) * columns) {}
  /// Makes the matrix whose entry (i, j) is entry(i, j).
  template <typename Entry>
  ComplexMatrix(int rows, int columns, const Entry &entry) : ComplexMatrix(rows, columns)
  {
    for (int j = 0; j < columns; ++j)
      for (int i = 0; i < rows; ++i)
        (*this)(i, j) = entry(i, j);
  }
  /// Makes a matrix from a list of its rows.
  ComplexMatrix(std::initializer_list<std::vector<Complex>> values)
      : ComplexMatrix(count(values), count(*values.begin()),
                      [&](int i, int j) { return values.begin()[i][j]; })
  {
  }

  Complex &operator()(int i, int j) { return entries[i + std::size_t(rows) * j]; }
  Complex operator()(int i, int j) const { return entries[i + std::size_t(rows) * j]; }

  int rows = 0;
  int columns = 0;
  std::vector<Complex> entries;
};

/// The functions below call BLAS and LAPACK, and throw std::runtime_error if LAPACK fails.
ComplexMatrix operator*(const ComplexMatrix &a, const ComplexMatrix &b);
ComplexMatrix inverse(ComplexMatrix matrix);
/// Returns the eigenvalues, and a matrix whose columns are the right eigenvectors, each with a 2-norm of 1.
std::pair<std::vector<Complex>, ComplexMatrix> eigenpairs(ComplexMatrix matrix);
} // namespace lsweeps
