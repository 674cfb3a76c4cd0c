#pragma once

#include <lsweeps/element/coefficients.h>

namespace lsweeps
{
/// A small change of a cell's coefficients at its quadrature points; or the derivative of something by them.
/// It holds the first few parts, and the rest are zero.
class CellVariation
{
public:
  /// In a laminate, 1/rho also changes by a sum of amounts times v v^T, with a part for each direction v.
  enum Part
  {
    mass,
    loss,
    stiffness,
    first_direction
  };
  /// The first three span the symmetric tensors of 2D.
  static constexpr std::array<Point, 6> directions{
      {{1, 0, 0}, {0, 1, 0}, {1, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}}};
  /// The amounts that make a symmetric tensor.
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
  /// Drops what it has no part for.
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

/// The change of a cell's matrix, which is linear in the coefficients, as a sum of cell matrices.
class VariedMatrix
{
public:
  VariedMatrix(const Element &element, double omega, const Stretch &stretch)
      : coefficients(element, omega), stretch(stretch)
  {
  }

  /// visit(part, term): first for the mass, the loss and the stiffness together, then for each direction.
  void for_each_term(const Cell &cell, const CellVariation &variation,
                     const std::function<void(int, const Coefficients &)> &visit);

  /// For each of `lanes`, two fields at the cell's nodes, as rows of a vector, which it overwrites. Subtracts
  /// from `gradient` the derivative of Re (v^T A u), summed over the lanes.
  void subtract_derivative(const Cell &cell, std::vector<double> &u, std::vector<double> &v, Lanes lanes,
                           CellVariation &gradient);

private:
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
