#include <lsweeps/base/simd.h>
#include <lsweeps/equations/acoustic/acoustic_assembler.h>

#include <utility>

namespace lsweeps
{
namespace
{
/// out[row][:] (+)= the sum over q < n of left[row][q] right[q][:], where `length` is a multiple of four.
template <int n>
void multiply(double *out, const double *left, const double *right, int rows, int length, bool add)
{
  for (int i = 0; i < length; i += 4)
  {
    std::array<Doubles, n> column;
#pragma GCC unroll 10
    for (int q = 0; q < n; ++q)
      column[q] = load<Doubles>(right + q * length + i);
    for (int row = 0; row < rows; ++row)
    {
      Doubles sum = add ? load<Doubles>(out + row * length + i) : Doubles{};
#pragma GCC unroll 10
      for (int q = 0; q < n; ++q)
        sum += left[row * n + q] * column[q];
      store(out + row * length + i, sum);
    }
  }
}
} // namespace

AcousticAssembler::AcousticAssembler(const AcousticForm &form)
    : element(form.element), coefficients(form), pairs((element.n * element.n + 3) / 4 * 4),
      weights(element.size)
{
  const int n = element.n;
  const std::size_t inner = element.dim == 2 ? pairs : pairs * n * n;
  for (int kind = 0; kind < 4; ++kind)
  {
    by_point[kind].resize(std::size_t(n) * pairs);
    by_pair[kind].resize(std::size_t(n) * n * n);
    before_last[kind].resize(n * inner);
    for (int q = 0; q < n; ++q)
      for (int pair = 0; pair < n * n; ++pair)
        by_point[kind][q * pairs + pair] = by_pair[kind][pair * n + q] =
            ((kind & 1) != 0 ? element.gradients : element.values)[q * n + pair / n] *
            ((kind & 2) != 0 ? element.gradients : element.values)[q * n + pair % n];
  }
  first_pass.resize(std::size_t(n) * n * pairs);
  for (std::vector<double> &part : local.parts)
    part.resize(inner * n * n);
  for (const MultiIndex &i : element.indices)
  {
    local.column_offsets.push_back(i[0] + pairs * (i[1] + n * n * i[2]));
    local.row_offsets.push_back(n * local.column_offsets.back());
  }
}

template <int n>
void AcousticAssembler::assemble(int part)
{
  const int dim = element.dim;
  const int inner = dim == 2 ? pairs : pairs * n * n;
  // Terms that differentiate alike along the last axis share its pass, the dearest. Axis -1 stands for the
  // mass.
  std::array<bool, 4> used{};
  const auto add_term = [&](int a, int b)
  {
    const auto kind = [&](int axis) { return int(a == axis) + 2 * int(b == axis); };
    std::copy_n(coefficients.values(a < 0 ? 0 : Coefficients::component(dim, a, b), part), element.size,
                weights.begin());
    double *target = before_last[kind(dim - 1)].data();
    const bool add = std::exchange(used[kind(dim - 1)], true);
    if (dim == 2)
      return multiply<n>(target, weights.data(), by_point[kind(0)].data(), n, pairs, add);
    multiply<n>(first_pass.data(), weights.data(), by_point[kind(0)].data(), n * n, pairs, false);
    for (int q = 0; q < n; ++q)
      multiply<n>(target + q * inner, by_pair[kind(1)].data(), &first_pass[std::size_t(q) * n * pairs], n * n,
                  pairs, add);
  };
  for (int a = -1; a < dim; ++a)
    for (int b = -1; b < dim; ++b)
      if (a == b || (coefficients.is_skew && a >= 0 && b >= 0))
        add_term(a, b);
  for (int kind = 0; kind < 4; ++kind)
    if (used[kind])
      multiply<n>(local.parts[part].data(), by_pair[kind].data(), before_last[kind].data(), n * n, inner,
                  kind > 0);
}

const CellMatrix &AcousticAssembler::on_shape_functions(const Cell &cell, const Stretch &stretch,
                                                        const TensorField *tensors)
{
  coefficients.compute(cell, stretch, tensors);
  local.is_real = coefficients.is_real;
  for (int part = 0; part < (local.is_real ? 1 : 2); ++part)
    with_points_per_axis(element.n, [&](auto n) { vectorised([&] { assemble<decltype(n)::value>(part); }); });
  for (const auto &[i, value] : coefficients.diagonal)
  {
    local.parts[0][local.row_offsets[i] + local.column_offsets[i]] += value.real();
    local.parts[1][local.row_offsets[i] + local.column_offsets[i]] += value.imag();
  }
  return local;
}

const CellMatrix &AcousticAssembler::on_dofs(const Cell &cell, const Stretch &stretch)
{
  return on_dofs_of(cell, on_shape_functions(cell, stretch), resolved);
}
} // namespace lsweeps
