#include <lsweeps/base/complex_matrix.h>

#include <stdexcept>

extern "C"
{
  using lsweeps::Complex;
  // Fortran's interface ends with the lengths of the strings.
  void zgemm_(const char *, const char *, const int *, const int *, const int *, const Complex *,
              const Complex *, const int *, const Complex *, const int *, const Complex *, Complex *,
              const int *, std::size_t, std::size_t);
  void zgesv_(const int *, const int *, Complex *, const int *, int *, Complex *, const int *, int *);
  void zgeev_(const char *, const char *, const int *, Complex *, const int *, Complex *, Complex *,
              const int *, Complex *, const int *, Complex *, const int *, double *, int *, std::size_t,
              std::size_t);
}

namespace lsweeps
{
ComplexMatrix operator*(const ComplexMatrix &a, const ComplexMatrix &b)
{
  ComplexMatrix c(a.rows, b.columns);
  const Complex one = 1;
  const Complex zero = 0;
  zgemm_("N", "N", &c.rows, &c.columns, &a.columns, &one, a.entries.data(), &a.rows, b.entries.data(),
         &b.rows, &zero, c.entries.data(), &c.rows, 1, 1);
  return c;
}

ComplexMatrix inverse(ComplexMatrix matrix)
{
  const int n = matrix.rows;
  ComplexMatrix result(n, n, [](int i, int j) { return i == j ? 1. : 0.; });
  std::vector<int> pivots(n);
  int status = 0;
  zgesv_(&n, &n, matrix.entries.data(), &n, pivots.data(), result.entries.data(), &n, &status);
  if (status != 0)
    throw std::runtime_error("a patch cannot be diagonalised. Set Solver/Patch solver = condensation.");
  return result;
}

std::pair<std::vector<Complex>, ComplexMatrix> eigenpairs(ComplexMatrix matrix)
{
  const int n = matrix.rows;
  std::vector<Complex> values(n);
  ComplexMatrix vectors(n, n);
  const int room = 33 * n;
  std::vector<Complex> work(room);
  std::vector<double> real_work(2 * std::size_t(n));
  int status = 0;
  zgeev_("N", "V", &n, matrix.entries.data(), &n, values.data(), nullptr, &n, vectors.entries.data(), &n,
         work.data(), &room, real_work.data(), &status, 1, 1);
  if (status != 0)
    throw std::runtime_error("a patch cannot be diagonalised. Set Solver/Patch solver = condensation.");
  return {std::move(values), std::move(vectors)};
}
} // namespace lsweeps
