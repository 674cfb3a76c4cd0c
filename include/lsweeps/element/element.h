#pragma once

#include <lsweeps/base/settings.h>
#include <lsweeps/base/tensor.h>
#include <lsweeps/base/types.h>

namespace lsweeps
{
/// That users may ask for. The companion of the error estimate may have one more.
inline constexpr int highest_degree = 8;

/// A quadrature rule on [0, 1].
struct Rule
{
  /// The n zeros of P_n - tau P_(n-2): Gauss's rule for tau = 0, Lobatto's for 1, and for (n-1)/n the blend
  /// of Ainsworth and Wajid (2010), which gains two orders in the phase error.
  Rule(int n, double tau);

  /// The Lagrange polynomials of the points, and their derivatives, at x.
  using Values = std::array<double, highest_degree + 2>;
  Values lagrange(double x) const;
  Values lagrange_derivatives(double x) const;

  std::vector<double> points;
  std::vector<double> weights;
  /// Per point, 1 / the product of its distances to the others.
  std::vector<double> scales;
};

/// FE_Q in lexicographic order, with as many quadrature points as DoFs, as a product of one-dimensional
/// tables.
struct Element
{
  Element(int dim, int degree, Quadrature kind);

  /// The polynomial with the values `value_at(i)` at the points of a rule, or its derivative along an axis.
  template <typename ValueAt>
  auto interpolate(const Rule &rule, const Point &reference, const ValueAt &value_at,
                   int derivative = -1) const
  {
    std::array<Rule::Values, 3> factors{{{1}, {1}, {1}}};
    for (int axis = 0; axis < dim; ++axis)
      factors[axis] =
          axis == derivative ? rule.lagrange_derivatives(reference[axis]) : rule.lagrange(reference[axis]);
    decltype(1. * value_at(0)) sum{};
    for (int k = 0, point = 0; k < shape[2]; ++k)
      for (int j = 0; j < n; ++j)
      {
        decltype(sum) line{};
        for (int i = 0; i < n; ++i)
          line = line + factors[0][i] * value_at(point++);
        sum = sum + factors[1][j] * factors[2][k] * line;
      }
    return sum;
  }
  /// Applies a matrix (by rows, n columns) along every axis of `input`.
  template <typename Value>
  std::vector<Value> along_all_axes(const std::vector<double> &matrix, std::vector<Value> input) const;
  /// The sum over the quadrature points of `weighted` times each shape function.
  std::vector<Complex> test_with_shape_functions(std::vector<Complex> weighted) const
  {
    return along_all_axes(transposed_values, std::move(weighted));
  }
  /// Whether a node lies on the face 2 * axis + side.
  bool is_on_face(int node, int face) const { return indices[node][face / 2] == face % 2 * (n - 1); }
  /// Point i of the tensor product of a rule.
  Point point_of(const Rule &rule, int i) const;

  int dim;
  /// Per axis, and per cell.
  int n;
  int size;
  MultiIndex shape;
  Rule nodes;
  Rule quadrature;
  /// [q * n + i]: shape function i, and its derivative, at quadrature point q.
  std::vector<double> values;
  std::vector<double> gradients;
  std::vector<double> transposed_values;
  /// [q * n + r]: the derivative at quadrature point q of the Lagrange polynomial of point r.
  std::vector<double> derivatives;
  std::vector<double> weights;
  std::vector<MultiIndex> indices;
};

/// Calls `function` with `n`, the DoFs per axis of a cell, as a constant.
template <int candidate = 2, typename Function>
void with_points_per_axis(int n, const Function &function)
{
  if (n == candidate)
    function(std::integral_constant<int, candidate>());
  else if constexpr (candidate <= highest_degree + 1)
    with_points_per_axis<candidate + 1>(n, function);
}

/// Applies a matrix, by rows, along the axis of `input` that has `columns` entries, `stride` apart. The
/// values are doubles or complex.
template <typename Value>
std::vector<Value> along_axis(const std::vector<double> &matrix, std::size_t columns, std::size_t stride,
                              const std::vector<Value> &input);

/// The same, into an `output` of the right size.
void along_axis(const std::vector<double> &matrix, std::size_t columns, std::size_t stride,
                Span<const double> input, Span<double> output);

/// A matrix by rows, with its rows made columns.
std::vector<double> transposed(const std::vector<double> &matrix, std::size_t columns);

template <typename Value>
std::vector<Value> Element::along_all_axes(const std::vector<double> &matrix, std::vector<Value> input) const
{
  for (int axis = 0; axis < dim; ++axis)
    input = along_axis(matrix, n, power(count(matrix) / n, axis), input);
  return input;
}
} // namespace lsweeps
