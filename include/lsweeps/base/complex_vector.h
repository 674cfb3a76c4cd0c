#pragma once

#include <lsweeps/base/geometry.h>

#include <numeric>
#include <vector>

namespace lsweeps
{
/// Computes sum += factor * values. An empty `sum` counts as zero.
inline void add_scaled(std::vector<Complex> &sum, Complex factor, const std::vector<Complex> &values)
{
  sum.resize(values.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    sum[i] += factor * values[i];
}

/// Adds `values` to `sum`, each multiplied by its own factor. An empty sum counts as zeros.
inline void add_weighted(std::vector<Complex> &sum, const std::vector<Complex> &factors,
                         const std::vector<Complex> &values)
{
  sum.resize(values.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    sum[i] += factors[i] * values[i];
}

/// Returns a^T b, without a conjugate.
inline Complex product_of(const std::vector<Complex> &a, const std::vector<Complex> &b)
{
  return std::inner_product(a.begin(), a.end(), b.begin(), Complex());
}

/// Returns the 2-norm of `values`.
inline double norm_of(const std::vector<Complex> &values)
{
  return std::sqrt(std::accumulate(values.begin(), values.end(), 0.,
                                   [](double sum, Complex v) { return sum + std::norm(v); }));
}
} // namespace lsweeps
