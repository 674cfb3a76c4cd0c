#pragma once

#include <lsweeps/element/cell.h>

namespace lsweeps
{
/// Recovers what a cell's polynomial lacks between its nodes, so that a source or a receiver is as accurate
/// anywhere in a cell as at its corners.
///
/// Along each axis the missing part is a sum of bubbles b_m = P_m - P_(m-2) of degree p + 1 and p + 2, and a
/// correction to that of degree p for the quadrature's error. The Helmholtz equation, tested with each bubble
/// on each line of nodes, gives its coefficient. Loads take the transposed way, which keeps reciprocity.
///
/// The sharp basis has, per axis, the n shape functions and then the three bubbles.
class Sharpening
{
public:
  static constexpr int bubbles = 3;

  Sharpening(const Element &element, double omega);

  /// In an axisymmetric problem: the radius within which the equation is too unlike the plane's.
  std::optional<double> least_radius;

  /// Per axis.
  int size() const { return element.n + bubbles; }
  void basis(double x, Span<double> values) const;

  /// From the values at the nodes to the coefficients of the sharp basis.
  std::vector<Complex> sharpen(const Cell &cell, const std::vector<Complex> &nodal) const;
  Complex value(const std::vector<Complex> &sharp, const Point &reference) const;

  /// From a load on the sharp basis to that on the shape functions.
  std::vector<Complex> load(const Cell &cell, const std::vector<Complex> &sharp) const;
  /// The sharp basis at a point, which is the load of a unit source there.
  std::vector<Complex> point_load(const Point &reference) const;

  /// k^2; zero for a cell that is skew, laminated, near the axis or far too large for its waves, which stays
  /// as it is.
  double wavenumber_squared(const Cell &cell) const;
  /// The derivatives of sharpen() and of load() by the logarithm of that.
  std::vector<Complex> sharpen_slope(const Cell &cell, const std::vector<Complex> &nodal) const;
  std::vector<Complex> load_slope(const Cell &cell, const std::vector<Complex> &sharp) const;

private:
  std::vector<Complex> sharpen_for(double k_squared, const Cell &cell,
                                   const std::vector<Complex> &nodal) const;
  std::vector<Complex> load_for(double k_squared, const Cell &cell, const std::vector<Complex> &sharp) const;
  /// From a line's residual to its bubbles' coefficients.
  std::vector<double> solution(double k_squared, double length) const;
  /// The degree to which the field is truncated along `other` before its second derivative there serves the
  /// bubbles along `axis`.
  int degree_across(const Cell &cell, int axis, int other) const;
  /// Whether the cell is thick enough, along all other axes, to tell the bubbles along `axis`.
  bool sharpens_along(const Cell &cell, int axis) const;
  /// k^2 plus the second derivatives along all axes but `axis`, or the transpose of that. `second` has their
  /// matrices by degree.
  std::vector<Complex> across(const Cell &cell, double k_squared, int axis,
                              const std::vector<std::vector<double>> &second,
                              const std::vector<Complex> &values) const;

  const Element &element;
  double omega;
  /// [bubble][node]: the integral of their product, less what the discrete equations hold of it already.
  std::vector<double> moments;
  /// Per bubble, the integrals of its square and of its slope's.
  std::array<double, bubbles> masses{};
  std::array<double, bubbles> stiffnesses{};
  /// The places in the sharp basis of the nodal values; and per axis, of its bubbles on each line of nodes.
  std::vector<std::size_t> node_places;
  std::array<std::vector<std::size_t>, 3> bubble_places;
  /// [degree][i][j]: the second derivative at node i of shape function j, truncated to that degree; and
  /// transposed.
  std::vector<std::vector<double>> curvatures;
  std::vector<std::vector<double>> transposed_curvatures;
};
} // namespace lsweeps
