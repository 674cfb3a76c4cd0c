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
  static const bool found = has_avx2() && __builtin_cpu_supports("avx512vl") &&
                            __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
                            std::getenv("LSWEEPS_NO_AVX512") == nullptr;
  return found;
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
#ifdef __aarch64__
FlushDenormals::FlushDenormals()
{
  constexpr unsigned long flush_to_zero = 1 << 24;
  asm volatile("mrs %0, fpcr" : "=r"(saved));
  asm volatile("msr fpcr, %0" : : "r"(saved | flush_to_zero));
}

FlushDenormals::~FlushDenormals()
{
  asm volatile("msr fpcr, %0" : : "r"(saved));
}
#else
FlushDenormals::FlushDenormals() = default;
FlushDenormals::~FlushDenormals() = default;
#endif
#endif
} // namespace lsweeps
