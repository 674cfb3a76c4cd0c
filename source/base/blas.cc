#include <lsweeps/base/blas.h>
#include <lsweeps/base/simd.h>

#include <cblas.h>

#include <cstdlib>
#include <string_view>

// Only an OpenBLAS that chooses its kernels at run time has these.
extern "C" __attribute__((weak)) void gotoblas_dynamic_quit();
extern "C" __attribute__((weak)) void gotoblas_dynamic_init();

namespace lsweeps
{
void prepare_blas()
{
  openblas_set_num_threads(1);
  constexpr const char *variable = "OPENBLAS_CORETYPE";
  if (!has_avx2() || std::string_view(openblas_get_corename()) != "Prescott" ||
      std::getenv(variable) != nullptr || gotoblas_dynamic_quit == nullptr ||
      gotoblas_dynamic_init == nullptr)
    return;
  setenv(variable, has_avx512() ? "SkylakeX" : "Haswell", 0);
  gotoblas_dynamic_quit();
  gotoblas_dynamic_init();
  unsetenv(variable);
}
} // namespace lsweeps
