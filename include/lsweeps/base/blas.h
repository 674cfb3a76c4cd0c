#pragma once

namespace lsweeps
{
/// Gives OpenBLAS one thread, since the ranks fill the cores, and kernels that suit the processor: on one
/// that is newer than itself it falls back to SSE3, at a fifth of the speed. OPENBLAS_CORETYPE overrides
/// this. No other thread may be in OpenBLAS during the call.
void prepare_blas();
} // namespace lsweeps
