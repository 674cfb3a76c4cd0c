#include <lsweeps/base/simd.h>

#include <cstdlib>

#ifdef __x86_64__
#include <pmmintrin.h>
#endif

namespace lsweeps
{
#ifdef __x86_64__
bool has_avx2()
{
  static const bool found = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                            std::getenv("LSWEEPS_NO_AVX2") == nullptr;
  return found;
}

bool has_avx512()
{
  return has_avx2() && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw") &&
         __builtin_cpu_supports("avx512dq");
}

FlushDenormals::FlushDenormals() : saved(_mm_getcsr())
{
  _mm_setcsr(saved | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON);
}

FlushDenormals::~FlushDenormals()
{
  _mm_setcsr(saved);
}
#else
bool has_avx2()
{
  return false;
}
bool has_avx512()
{
  return false;
}
FlushDenormals::FlushDenormals() = default;
FlushDenormals::~FlushDenormals() = default;
#endif
} // namespace lsweeps
