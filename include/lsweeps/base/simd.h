#pragma once

#include <cstring>
#include <type_traits>

namespace lsweeps
{
using Floats = float __attribute__((vector_size(32)));
using Doubles = double __attribute__((vector_size(32)));
using Integers = int __attribute__((vector_size(32)));

template <typename Vector, typename Number>
inline Vector load(const Number *address)
{
  Vector vector;
  std::memcpy(&vector, address, sizeof vector);
  return vector;
}

template <typename Vector, typename Number>
inline void store(Number *address, Vector vector)
{
  std::memcpy(address, &vector, sizeof vector);
}

/// Computes to[i] += factor * from[i] for each i below `size`.
inline void add_multiple(double *to, double factor, const double *from, std::size_t size)
{
  std::size_t i = 0;
  for (; i + 4 <= size; i += 4)
    store(to + i, load<Doubles>(to + i) + factor * load<Doubles>(from + i));
  for (; i < size; ++i)
    to[i] += factor * from[i];
}

inline float lane_sum(Floats v)
{
  return ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7]));
}

/// The number of floats in the widest SIMD vector that a kernel may use, as a compile-time constant.
template <int floats>
using Width = std::integral_constant<int, floats>;

/// Returns whether the processor has AVX2 and FMA, and the environment variable LSWEEPS_NO_AVX2 is not set.
bool has_avx2();
/// Returns whether has_avx2() holds, the processor also has the subsets F, VL, BW and DQ of AVX-512, and
/// LSWEEPS_NO_AVX512 is not set.
bool has_avx512();

#ifdef __x86_64__
template <typename Kernel>
__attribute__((target("avx2,fma"), flatten)) void run_with_avx2(const Kernel &kernel)
{
  kernel();
}

template <typename Kernel>
__attribute__((target("avx2,fma,avx512f,avx512vl,avx512bw,avx512dq"), flatten)) void
run_with_avx512(const Kernel &kernel)
{
  kernel();
}
#endif

/// Runs `kernel` with AVX2 if the processor has it. The kernel is compiled twice: once for any processor, and
/// once, with all that it calls inlined, for AVX2.
template <typename Kernel>
void vectorised(const Kernel &kernel)
{
#ifdef __x86_64__
  if (has_avx2())
    return run_with_avx2(kernel);
#endif
  kernel();
}

/// Works as vectorised() does, but also compiles the kernel for AVX-512. It calls kernel(width), with a Width
/// of 16 under AVX-512 and of 8 otherwise.
template <typename Kernel>
void widely_vectorised(const Kernel &kernel)
{
#ifdef __x86_64__
  if (has_avx512())
    return run_with_avx512([&] { kernel(Width<16>()); });
#endif
  vectorised([&] { kernel(Width<8>()); });
}

/// Makes this thread treat denormal numbers as zero while the object lives. Fields decay to nothing in the
/// PML, and arithmetic on denormals is slow.
class FlushDenormals
{
public:
  FlushDenormals();
  ~FlushDenormals();
  FlushDenormals(const FlushDenormals &) = delete;
  FlushDenormals &operator=(const FlushDenormals &) = delete;

private:
  unsigned long saved = 0;
};
} // namespace lsweeps
