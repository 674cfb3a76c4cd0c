#pragma once

#include <cstddef>

namespace lsweeps
{
/// Gives OpenBLAS, MKL or BLIS one thread, since the ranks fill the cores. OpenBLAS also gets kernels that
/// suit the processor: on one that is newer than itself it falls back to SSE3, at a fifth of the speed.
/// OPENBLAS_CORETYPE overrides this. No other thread may be in BLAS during the call.
void prepare_blas();

/// What OpenBLAS maps for a thread, with that thread's stack.
inline constexpr std::size_t blas_buffer_bytes = std::size_t(136) << 20;

/// OpenBLAS maps a large buffer for each thread that calls it, and tries for ever if there is no room. Under
/// a limit on the address space this maps them now, for as many of `threads` as leave half of the room free.
/// Returns that number, and throws an InputError if not even one fits.
int claim_blas_buffers(int threads);

/// A matrix by columns, which lie `stride` numbers apart.
template <typename Number>
struct ColumnMajor
{
  Number *first;
  int stride;
};

/// c -= a b^T, where c has `rows` and `columns`, and a and b have `depth` columns.
void subtract_product(int rows, int columns, int depth, ColumnMajor<const float> a,
                      ColumnMajor<const float> b, ColumnMajor<float> c);
} // namespace lsweeps
