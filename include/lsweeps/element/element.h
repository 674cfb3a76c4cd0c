#pragma once

#include <lsweeps/base/choices.h>
#include <lsweeps/base/geometry.h>
#include <lsweeps/base/tensor.h>
#include <lsweeps/base/types.h>

#include <functional>
#include <optional>

namespace lsweeps
{
/// The highest degree that a user may ask for. The second discretization of the error estimate, its
/// companion, may be one degree higher.
inline constexpr int highest_degree = 8;

/// A quadrature rule on [0, 1].
struct Rule
{
  /// Makes the rule whose points are the n zeros of P_n - tau P_(n-2), with P the Legendre polynomials. It is
  /// Gauss's rule for tau = 0, Lobatto's for tau = 1, and for tau = (n-1)/n the blend of Ainsworth and Wajid
  /// (2010), which gains two orders in the phase error.
  Rule(int n, double tau);

  /// One value per point of the rule, such as that of its Lagrange polynomial, or of the derivative, at x.
  using Values = std::array<double, highest_degree + 2>;
  Values lagrange(double x) const;
  Values lagrange_derivatives(double x) const;

  std::vector<double> points;
  std::vector<double> weights;
  /// The barycentric weights: for point i, 1 / the product of (x_i - x_j) over the other points j.
  std::vector<double> scales;
};

/// The element FE_Q in lexicographic order, stored as one-dimensional tables for its tensor product. It has
/// as many quadrature points as nodes.
struct Element
{
  Element(int dim, int degree, Quadrature kind);

  /// Evaluates at `reference` the polynomial that has the values `value_at(i)` at the tensor-product points
  /// of `rule`, or its derivative along the axis `derivative` if that is not negative.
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
  /// Returns, for each shape function, the sum over the quadrature points of `weighted` times that function.
  std::vector<Complex> test_with_shape_functions(std::vector<Complex> weighted) const
  {
    return along_all_axes(transposed_values, std::move(weighted));
  }
  /// Whether a node lies on the face 2 * axis + side.
  bool is_on_face(int node, int face) const { return indices[node][face / 2] == face % 2 * (n - 1); }
  /// Returns point i of the tensor product of a rule.
  Point point_of(const Rule &rule, int i) const;

  int dim;
  /// The number of nodes per axis (the degree plus 1), and per cell (n^dim).
  int n;
  int size;
  MultiIndex shape;
  Rule nodes;
  Rule quadrature;
  /// Entry [q * n + i] is the value, or the derivative, of the 1D shape function i at quadrature point q.
  std::vector<double> values;
  std::vector<double> gradients;
  std::vector<double> transposed_values;
  /// Entry [q * n + r] is the derivative at quadrature point q of the Lagrange polynomial of quadrature point
  /// r.
  std::vector<double> derivatives;
  std::vector<double> weights;
  std::vector<MultiIndex> indices;
};

/// Calls `function` with `n`, the number of nodes per axis of a cell, as a compile-time constant.
template <int candidate = 2, typename Function>
void with_points_per_axis(int n, const Function &function)
{
  if (n == candidate)
    function(std::integral_constant<int, candidate>());
  else if constexpr (candidate <= highest_degree + 1)
    with_points_per_axis<candidate + 1>(n, function);
}

/// Applies a matrix, stored by rows, along one axis of the tensor `input`: the axis that has `columns`
/// entries, `stride` apart. The values are real or complex doubles.
template <typename Value>
std::vector<Value> along_axis(const std::vector<double> &matrix, std::size_t columns, std::size_t stride,
                              const std::vector<Value> &input);

/// Does the same, but writes to `output`, which must have the right size.
void along_axis(const std::vector<double> &matrix, std::size_t columns, std::size_t stride,
                Span<const double> input, Span<double> output);

/// Returns the transpose of a matrix with `columns` columns. Both are stored by rows.
std::vector<double> transposed(const std::vector<double> &matrix, std::size_t columns);

template <typename Value>
std::vector<Value> Element::along_all_axes(const std::vector<double> &matrix, std::vector<Value> input) const
{
  for (int axis = 0; axis < dim; ++axis)
    input = along_axis(matrix, n, power(count(matrix) / n, axis), input);
  return input;
}
} // namespace lsweeps
