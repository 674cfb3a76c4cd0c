#include <lsweeps/base/blas.h>
#include <lsweeps/base/limits.h>
#include <lsweeps/base/memory.h>
#include <lsweeps/base/shared_library.h>
#include <lsweeps/base/simd.h>
#include <lsweeps/base/strings.h>

#include <malloc.h>

#include <cstdint>
#include <cstdlib>
#include <string_view>

extern "C"
{
  // Every BLAS has Fortran's interface, which ends with the lengths of the strings.
  void sgemm_(const char *, const char *, const int *, const int *, const int *, const float *, const float *,
              const int *, const float *, const int *, const float *, float *, const int *, std::size_t,
              std::size_t);

  // Each of these is null unless its library is loaded.
  __attribute__((weak)) void MKL_Set_Num_Threads(int);
  __attribute__((weak)) void bli_thread_set_num_threads(std::int64_t);
  __attribute__((weak)) void openblas_set_num_threads(int);
  __attribute__((weak)) char *openblas_get_corename();
  __attribute__((weak)) void gotoblas_dynamic_quit();
  __attribute__((weak)) void gotoblas_dynamic_init();
}

namespace lsweeps
{
namespace
{
void choose_openblas_kernels()
{
  constexpr const char *variable = "OPENBLAS_CORETYPE";
  if (openblas_get_corename == nullptr || gotoblas_dynamic_quit == nullptr ||
      gotoblas_dynamic_init == nullptr || !has_avx2() ||
      std::string_view(openblas_get_corename()) != "Prescott" || std::getenv(variable) != nullptr)
    return;
  setenv(variable, has_avx512() ? "SkylakeX" : "Haswell", 0);
  gotoblas_dynamic_quit();
  gotoblas_dynamic_init();
  unsetenv(variable);
}
} // namespace

void prepare_blas()
{
  if (MKL_Set_Num_Threads != nullptr)
    MKL_Set_Num_Threads(1);
  if (bli_thread_set_num_threads != nullptr)
    bli_thread_set_num_threads(1);
  if (openblas_set_num_threads != nullptr)
    openblas_set_num_threads(1);
  choose_openblas_kernels();
}

int claim_blas_buffers(int threads)
{
  constexpr double buffer_bytes = blas_buffer_bytes;
  static int claimed = 0;
  const double room = free_address_space();
  if (room == infinity)
    return threads;
  // Each thread's own heap would reserve 64 MB more.
  mallopt(M_ARENA_MAX, 1);
  // Debian's libblas refers to these too, and GNU ld then no longer takes a weak reference for weak.
  const auto blas_memory_alloc = loaded_function<std::byte *(*)(int)>("blas_memory_alloc");
  const auto blas_memory_free = loaded_function<void (*)(std::byte *)>("blas_memory_free");
  if (blas_memory_alloc == nullptr || blas_memory_free == nullptr || threads <= claimed)
    return threads;
  if (claimed == 0 && room < buffer_bytes)
    throw InputError(
        text("the run does not fit in memory: the limit on its address space (ulimit -v or -d) leaves ",
             rounded(room / megabyte), " MB, and OpenBLAS alone needs ", buffer_bytes / megabyte,
             " MB. Raise that limit."));
  claimed =
      std::clamp(int(std::min(1e6, (room / buffer_bytes + claimed) / 2)), std::max(1, claimed), threads);
  std::vector<std::byte *> buffers(claimed);
  for (std::byte *&buffer : buffers)
    buffer = blas_memory_alloc(0);
  for (std::byte *buffer : buffers)
    blas_memory_free(buffer);
  return claimed;
}

void subtract_product(int rows, int columns, int depth, ColumnMajor<const float> a,
                      ColumnMajor<const float> b, ColumnMajor<float> c)
{
  const float minus_one = -1;
  const float one = 1;
  sgemm_("N", "T", &rows, &columns, &depth, &minus_one, a.first, &a.stride, b.first, &b.stride, &one, c.first,
         &c.stride, 1, 1);
}
} // namespace lsweeps
