// What the kernels need of BLAS, TBB and MPI, for a cross-compiler that has none of them.

#include <lsweeps/base/blas.h>
#include <lsweeps/base/interruption.h>
#include <lsweeps/base/threads.h>

namespace lsweeps
{
void subtract_product(int rows, int columns, int depth, ColumnMajor<const float> a,
                      ColumnMajor<const float> b, ColumnMajor<float> c)
{
  for (int j = 0; j < columns; ++j)
    for (int k = 0; k < depth; ++k)
      for (int i = 0; i < rows; ++i)
        c.first[i + j * c.stride] -= a.first[i + k * a.stride] * b.first[j + k * b.stride];
}

void parallel_for(std::size_t size, const std::function<void(std::size_t)> &body)
{
  for (std::size_t i = 0; i < size; ++i)
    body(i);
}

void parallel_ranges(std::size_t size, std::size_t length,
                     const std::function<void(std::size_t, std::size_t)> &body)
{
  for (std::size_t first = 0; first < size; first += length)
    body(first, std::min(first + length, size));
}

void Interruption::check() {}
} // namespace lsweeps
