#pragma once

#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/medium/medium.h>

namespace lsweeps
{
/// Projects the medium onto a cell: at quadrature point q a coefficient m becomes (integral of m l_q) / w_q,
/// with l_q that point's Lagrange polynomial. Samples would miss what lies between the points.
class Projection
{
public:
  Projection(const Element &element, const Medium &medium)
      : element(element), medium(medium), spacing(medium.finest_spacing())
  {
  }

  /// Sets the coefficients of `cell`. They are valid until the next call.
  void project(Cell &cell, GroupId material);

private:
  /// A fine rule along one axis: `to_quadrature[q * size + s]` weighs sample s in the projection at point q,
  /// and `from_quadrature[s * n + q]` interpolates at sample s.
  struct Sampling
  {
    std::vector<double> points;
    std::vector<double> to_quadrature;
    std::vector<double> from_quadrature;
  };

  const Sampling &sampling_for(const Box &box);
  void sample(const Cell &cell, GroupId material, const Sampling &sampling);
  void reduce(std::vector<double> &values, const Sampling &sampling, bool keep_positive,
              std::vector<float> &result);

  const Element &element;
  const Medium &medium;
  Point spacing;
  /// By the number of pieces.
  std::map<int, Sampling> samplings;
  /// Stiffness, mass and loss.
  std::array<std::vector<double>, 3> samples;
  std::array<std::vector<float>, 3> projected;
  std::vector<double> scratch;
};
} // namespace lsweeps
