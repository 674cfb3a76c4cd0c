#include <lsweeps/base/simd.h>
#include <lsweeps/element/element.h>

#include <cmath>

namespace lsweeps
{
Rule::Rule(int n, double tau)
{
  const auto polynomial = [&](double x)
  { return std::legendre(n, 2 * x - 1) - tau * std::legendre(n - 2, 2 * x - 1); };
  // An odd number of intervals keeps the zero at 1/2 off their ends.
  constexpr int intervals = 201;
  for (int i = tau == 1 ? 1 : 0; i < intervals - (tau == 1 ? 1 : 0); ++i)
  {
    double low = double(i) / intervals;
    double high = double(i + 1) / intervals;
    const bool starts_positive = polynomial(low) > 0;
    if (starts_positive == (polynomial(high) > 0))
      continue;
    for (int halving = 0; halving < 60; ++halving)
      ((polynomial((low + high) / 2) > 0) == starts_positive ? low : high) = (low + high) / 2;
    points.push_back(low);
  }
  if (tau == 1)
  {
    points.insert(points.begin(), 0.);
    points.push_back(1.);
  }
  // The Christoffel numbers; tau changes the norm of the last polynomial.
  for (const double x : points)
  {
    double sum = 0;
    for (int k = 0; k < n; ++k)
      sum +=
          (2 * k + 1) * std::pow(std::legendre(k, 2 * x - 1), 2) / (k == n - 1 ? 1 + tau * n / (n - 1) : 1);
    weights.push_back(1 / sum);
    scales.push_back(1);
    for (const double other : points)
      scales.back() /= other == x ? 1 : x - other;
  }
}

Rule::Values Rule::lagrange(double x) const
{
  // The product of the factors before each point, times the product of those after it.
  Values result{};
  double product = 1;
  for (int i = 0; i < count(points); product *= x - points[i++])
    result[i] = scales[i] * product;
  product = 1;
  for (int i = count(points) - 1; i >= 0; product *= x - points[i--])
    result[i] = x == points[i] ? 1 : result[i] * product;
  return result;
}

Rule::Values Rule::lagrange_derivatives(double x) const
{
  Values result{};
  for (std::size_t i = 0; i < points.size(); ++i)
  {
    double value = scales[i];
    for (std::size_t j = 0; j < points.size(); ++j)
      if (j != i)
      {
        result[i] = result[i] * (x - points[j]) + value;
        value *= x - points[j];
      }
  }
  return result;
}

void along_axis(const std::vector<double> &matrix, std::size_t columns, std::size_t stride,
                Span<const double> input, Span<double> output)
{
  LSWEEPS_DEBUG_ASSERT(matrix.size() % columns == 0 && input.size() % (columns * stride) == 0);
  LSWEEPS_DEBUG_ASSERT(output.size() * columns == input.size() * (matrix.size() / columns));
  using Pair = double __attribute__((vector_size(16)));
  const std::size_t rows = matrix.size() / columns;
  vectorised(
      [&, length = stride]
      {
        const double *from = input.data();
        double *to = output.data();
        for (std::size_t outer = input.size() / columns / stride; outer > 0;
             --outer, from += columns * length)
          for (std::size_t r = 0; r < rows; ++r, to += length)
          {
            std::size_t i = 0;
            const auto in_steps = [&](auto zero, std::size_t step)
            {
              using Step = decltype(zero);
              for (; i + step <= length; i += step)
              {
                Step sum = zero;
                for (std::size_t c = 0; c < columns; ++c)
                  sum += matrix[r * columns + c] * load<Step>(from + c * length + i);
                store(to + i, sum);
              }
            };
            // Four sums at once hide the time that each addition takes.
            for (constexpr std::size_t wide = 4; i + 4 * wide <= length; i += 4 * wide)
            {
              std::array<Doubles, 4> sums{};
              for (std::size_t c = 0; c < columns; ++c)
#pragma GCC unroll 4
                for (std::size_t k = 0; k < 4; ++k)
                  sums[k] += matrix[r * columns + c] * load<Doubles>(from + c * length + i + k * wide);
#pragma GCC unroll 4
              for (std::size_t k = 0; k < 4; ++k)
                store(to + i + k * wide, sums[k]);
            }
            in_steps(Doubles{}, sizeof(Doubles) / sizeof(double));
            in_steps(Pair{}, 2);
            in_steps(0., 1);
          }
      });
}

template <typename Value>
std::vector<Value> along_axis(const std::vector<double> &matrix, std::size_t columns, std::size_t stride,
                              const std::vector<Value> &input)
{
  constexpr std::size_t parts = std::is_same_v<Value, Complex> ? 2 : 1;
  std::vector<Value> output(input.size() / columns * (matrix.size() / columns));
  along_axis(matrix, columns, parts * stride,
             {reinterpret_cast<const double *>(input.data()), parts * input.size()},
             {reinterpret_cast<double *>(output.data()), parts * output.size()});
  return output;
}

template std::vector<double> along_axis(const std::vector<double> &, std::size_t, std::size_t,
                                        const std::vector<double> &);
template std::vector<Complex> along_axis(const std::vector<double> &, std::size_t, std::size_t,
                                         const std::vector<Complex> &);

std::vector<double> transposed(const std::vector<double> &matrix, std::size_t columns)
{
  std::vector<double> result;
  for (std::size_t column = 0; column < columns; ++column)
    for (std::size_t i = column; i < matrix.size(); i += columns)
      result.push_back(matrix[i]);
  return result;
}

Element::Element(int dim, int degree, Quadrature kind)
    : dim(dim), n(degree + 1), size(power(n, dim)), shape{n, n, dim == 3 ? n : 1}, nodes(n, 1),
      quadrature(n, kind == Quadrature::gauss     ? 0
                    : kind == Quadrature::lobatto ? 1
                                                  : degree / (degree + 1.))
{
  LSWEEPS_ASSERT((dim == 2 || dim == 3) && degree >= 1 && degree <= highest_degree + 1);
  const auto append = [&](std::vector<double> &table, const Rule::Values &row)
  { table.insert(table.end(), row.begin(), row.begin() + n); };
  for (const double x : quadrature.points)
  {
    append(values, nodes.lagrange(x));
    append(gradients, nodes.lagrange_derivatives(x));
    append(derivatives, quadrature.lagrange_derivatives(x));
  }
  transposed_values = transposed(values, n);
  for (int i = 0; i < size; ++i)
  {
    const MultiIndex &index = indices.emplace_back(unflatten(i, shape));
    weights.push_back(quadrature.weights[index[0]] * quadrature.weights[index[1]] *
                      (dim == 3 ? quadrature.weights[index[2]] : 1));
  }
}

Point Element::point_of(const Rule &rule, int i) const
{
  return {rule.points[indices[i][0]], rule.points[indices[i][1]], dim == 3 ? rule.points[indices[i][2]] : 0};
}
} // namespace lsweeps
