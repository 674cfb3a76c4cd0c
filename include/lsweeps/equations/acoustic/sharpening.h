#pragma once

#include <lsweeps/equations/acoustic/anisotropy.h>

namespace lsweeps
{
/// Sharpening is a local post-processing that recovers what a cell's polynomial of degree p lacks between its
/// nodes, so that a source or a receiver is as accurate anywhere in a cell as at its corners.
///
/// Along each axis the missing part is a sum of bubbles b_m = P_m - P_(m-2), where P_m are the Legendre
/// polynomials: those of degree p + 1 and p + 2, and that of degree p to correct for the quadrature's error.
/// The Helmholtz equation, tested with each bubble on each line of nodes, gives the bubble's coefficient.
/// Sources use the transpose of the receivers' map, so reciprocity holds.
///
/// The sharp basis is the tensor product that has, per axis, the n shape functions and then the three
/// bubbles.
class Sharpening
{
public:
  static constexpr int bubbles = 3;

  /// The changes of the logarithms of a cell's k^2, and of its three Anisotropy::speed_ratios().
  using Change = std::array<double, 4>;

  /// `anisotropy` may be null. If it is not, the equation is that of the ellipsoid which has the cell's
  /// speeds along the axes.
  Sharpening(const Element &element, double omega, const Anisotropy *anisotropy = nullptr);

  /// Set in an axisymmetric problem. Cells that reach within this radius are not sharpened, since the
  /// equation there differs too much from the Cartesian one.
  std::optional<double> least_radius;
  /// The square of the wavenumber along y in a 2.5D problem. The equation in the plane has k^2 less this.
  Complex transverse_squared = 0;

  /// Returns the number of functions of the sharp basis per axis.
  int size() const { return element.n + bubbles; }
  void basis(double x, Span<double> values) const;

  /// Returns the coefficients in the sharp basis of the field with these values at the nodes. Only the
  /// pressure is taken from them.
  std::vector<Complex> sharpen(const Cell &cell, const std::vector<Complex> &nodal) const;
  Complex value(const std::vector<Complex> &sharp, const Point &reference) const;

  /// Returns the load on the shape functions for a load on the sharp basis. It is the transpose of sharpen().
  std::vector<Complex> load(const Cell &cell, const std::vector<Complex> &sharp) const;
  /// Returns the values of the sharp basis at a point, which are the load of a unit source there.
  std::vector<Complex> point_load(const Point &reference) const;

  /// These return the derivatives of sharpen() and of load() in the direction of `change`.
  std::vector<Complex> sharpen_slope(const Cell &cell, const std::vector<Complex> &nodal,
                                     const Change &change) const;
  std::vector<Complex> load_slope(const Cell &cell, const std::vector<Complex> &sharp,
                                  const Change &change) const;

private:
  /// What the sharpening takes from a cell's medium.
  struct Local
  {
    /// Returns these values, moved by `step` times `change`.
    Local moved(const Change &change, double step) const;

    double k_squared;
    Point ratios;
  };
  /// The result has the cell's mean k^2, or zero if the cell is not sharpened: at degree 1, or if it is not
  /// an axis-aligned box, has laminates or a penalty, lies near the axis of symmetry or is far too large for
  /// its waves.
  Local local_of(const Cell &cell) const;
  std::vector<Complex> sharpen_for(const Local &local, const Cell &cell,
                                   const std::vector<Complex> &all) const;
  std::vector<Complex> load_for(const Local &local, const Cell &cell,
                                const std::vector<Complex> &sharp) const;
  /// Returns k^2 less its part out of the plane.
  Complex in_plane(const Local &local) const
  {
    return local.k_squared - local.ratios[2] * transverse_squared;
  }
  /// Divides the moments of the bubbles along `axis`, on every line of nodes, by the Helmholtz operator's
  /// value on each bubble. That gives their coefficients. The map is diagonal, and so its own transpose.
  std::vector<Complex> solved(const Cell &cell, const Local &local, int axis,
                              std::vector<Complex> values) const;
  /// Returns the degree to which the field is truncated along `other` before its second derivative in that
  /// direction is used for the bubbles along `axis`. Across a thin cell that derivative would magnify errors.
  int degree_across(const Cell &cell, int axis, int other) const;
  /// Returns whether the cell is thick enough, along all other axes, to determine the bubbles along `axis`.
  bool sharpens_along(const Cell &cell, int axis) const;
  /// Applies to `values` k^2 plus the second derivatives along all axes but `axis`. `second` is `curvatures`,
  /// or `transposed_curvatures` for the transpose of that operator.
  std::vector<Complex> across(const Cell &cell, const Local &local, int axis,
                              const std::vector<std::vector<double>> &second,
                              const std::vector<Complex> &values) const;

  const Element &element;
  double omega;
  const Anisotropy *anisotropy;
  /// Entry [bubble][node] is the integral of the bubble times the node's shape function. For the bubble of
  /// degree p, the quadrature's value of that integral is subtracted, since the discrete equations already
  /// hold it.
  std::vector<double> moments;
  /// For each bubble, the integrals of its square and of the square of its derivative.
  std::array<double, bubbles> masses{};
  std::array<double, bubbles> stiffnesses{};
  /// Indices into the sharp basis: those of the nodal values and, for each axis, those of the bubbles on
  /// every line of nodes along it.
  std::vector<std::size_t> node_places;
  std::array<std::vector<std::size_t>, 3> bubble_places;
  /// Entry [degree][i * n + j] is the second derivative at node i of shape function j, after its Legendre
  /// series is truncated to that degree. The second table holds the transposed matrices.
  std::vector<std::vector<double>> curvatures;
  std::vector<std::vector<double>> transposed_curvatures;
};

/// A callback that receives a cell's number and the load on its sharp basis.
using AddSharpLoad = std::function<void(Index, const std::vector<Complex> &)>;
} // namespace lsweeps
