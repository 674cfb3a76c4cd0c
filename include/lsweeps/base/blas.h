#pragma once

#include <cstddef>

namespace lsweeps
{
/// Limits OpenBLAS, MKL or BLIS to one thread, since the ranks already fill the cores. It also makes OpenBLAS
/// use kernels that suit the processor: on a processor newer than itself, OpenBLAS falls back to SSE3, at a
/// fifth of the speed. OPENBLAS_CORETYPE overrides this choice. No other thread may be in BLAS during the
/// call.
void prepare_blas();

/// The address space that each thread that calls OpenBLAS needs, for its buffer and its stack.
inline constexpr std::size_t blas_buffer_bytes = std::size_t(136) << 20;

/// OpenBLAS maps a large buffer for each thread that calls it, and retries for ever if there is no room. So
/// if the address space is limited, this function maps the buffers at once, for as many of the `threads` as
/// leave half of the remaining space free. Returns the number of threads that may be used, and throws an
/// InputError if not even one buffer fits.
int claim_blas_buffers(int threads);

/// A view of a column-major matrix, whose columns start `stride` entries apart.
template <typename Number>
struct ColumnMajor
{
  Number *first;
  int stride;
};

/// Computes c -= a b^T, where c is `rows` x `columns`, and a and b have `depth` columns.
void subtract_product(int rows, int columns, int depth, ColumnMajor<const float> a,
                      ColumnMajor<const float> b, ColumnMajor<float> c);
} // namespace lsweeps
