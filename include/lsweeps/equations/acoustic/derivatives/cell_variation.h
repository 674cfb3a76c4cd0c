#pragma once

#include <lsweeps/equations/acoustic/coefficients.h>

namespace lsweeps
{
/// A perturbation of a cell's coefficients at its quadrature points, or the gradient of a function with
/// respect to them. Only the first parts() entries of Part are stored, and the rest are zero.
class CellVariation
{
public:
  /// In a laminate, 1/rho also changes by a symmetric tensor, written as the sum of a_v v v^T over the
  /// `directions` v. Each amount a_v is a part of its own, from `first_direction` on.
  enum Part
  {
    mass,
    loss,
    inverse_density,
    first_direction
  };
  /// The first three span the symmetric tensors of 2D.
  static constexpr std::array<Point, 6> directions{
      {{1, 0, 0}, {0, 1, 0}, {1, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}}};
  /// Returns the amounts a_v for which the sum of a_v v v^T is the symmetric tensor `t`.
  static std::array<double, 6> amounts_of(const Matrix &t)
  {
    return {t[0][0] - t[0][1] - t[0][2],
            t[1][1] - t[0][1] - t[1][2],
            t[0][1],
            t[2][2] - t[0][2] - t[1][2],
            t[0][2],
            t[1][2]};
  }

  CellVariation() = default;
  CellVariation(int parts, int points) : points(points), values(std::size_t(parts) * points, 0.) {}

  int parts() const { return count(values) / points; }
  double get(int part, int q) const { return part * points < count(values) ? values[part * points + q] : 0; }
  /// Adds `value` to a part at point q, or does nothing if that part is not stored.
  void add(int part, int q, double value)
  {
    if (part * points < count(values))
      values[part * points + q] += value;
  }
  void add(double factor, const CellVariation &other);
  double dot(const CellVariation &other) const;

private:
  int points = 1;
  std::vector<double> values;
};

/// The change of a cell's matrix under a CellVariation. The matrix is linear in the coefficients, so its
/// change is a sum of cell matrices.
class VariedMatrix
{
public:
  VariedMatrix(const AcousticForm &form, const Stretch &stretch) : coefficients(form), stretch(stretch) {}

  /// Calls visit(part, coefficients) for each term of that sum: first once for the mass, the loss and
  /// 1/rho together, and then once for each direction.
  void for_each_term(const Cell &cell, const CellVariation &variation,
                     const std::function<void(int, const Coefficients &)> &visit);

  /// Subtracts from `gradient` the derivative of Re (v^T A u) with respect to the cell's coefficients, summed
  /// over the lanes (right-hand sides). `u` and `v` hold one row of `lanes` per node of the cell, and are
  /// overwritten.
  void subtract_derivative(const Cell &cell, std::vector<double> &u, std::vector<double> &v, Lanes lanes,
                           CellVariation &gradient);
  /// Returns, summed over the lanes, the derivative of v^T A u by each of the first `entries` entries of a
  /// tensor that takes the place of 1/rho (see SymmetricTensor), at each quadrature point. It overwrites `u`
  /// and `v`.
  std::vector<SymmetricTensor> by_tensors(const Cell &cell, std::vector<double> &u, std::vector<double> &v,
                                          Lanes lanes, int entries);

private:
  /// Sets `products` to what each of the first `components` of the Coefficients multiplies in v^T A u.
  void multiply(std::vector<double> &u, std::vector<double> &v, Lanes lanes, int components);

  Coefficients coefficients;
  const Stretch &stretch;
  std::array<std::vector<float>, CellVariation::first_direction> isotropic;
  std::vector<Laminate> laminates;
  CellVariation ones;
  std::vector<double> spare;
  std::array<std::vector<double>, 3> u_slopes;
  std::array<std::vector<double>, 3> v_slopes;
  std::vector<Complex> products;
};
} // namespace lsweeps
