#pragma once

#include <lsweeps/equations/elastic/elastic_form.h>

namespace lsweeps
{
/// A matrix on the nodes along z, whose entries are zero unless both nodes lie in one cell.
class DepthBand
{
public:
  DepthBand(int nodes, int degree) : degree(degree), entries(std::size_t(nodes) * (2 * degree + 1), 0.) {}

  Complex operator()(int row, int column) const
  {
    return std::abs(row - column) > degree ? 0 : entries[place(row, column)];
  }
  void add(int row, int column, Complex value) { entries[place(row, column)] += value; }

private:
  std::size_t place(int row, int column) const { return std::size_t(row) * 2 * degree + degree + column; }

  int degree;
  std::vector<Complex> entries;
};

/// The medium that varies with depth alone and is nearest to that of a column of cells, as the matrices along
/// z of ElasticForm. It is transversely isotropic about the vertical, and its levels are flat.
///
/// With the shape functions f and g of a row and a column, a mass is the integral of f g times its
/// coefficient, and a mixed matrix that of f g'. A wave matrix is that of the stiffness times f' g', less the
/// inertia.
struct DepthFit
{
  /// `cells` has a list for each of the lattice's rows of cells, from the top down.
  DepthFit(const ElasticForm::Frame &frame, const Stretch &stretch,
           const std::vector<std::vector<Cell>> &cells);

  int degree;
  int nodes;
  DepthBand mass_11{nodes, degree};
  DepthBand mass_44{nodes, degree};
  DepthBand mass_66{nodes, degree};
  DepthBand mixed_13{nodes, degree};
  DepthBand mixed_44{nodes, degree};
  DepthBand wave_33{nodes, degree};
  DepthBand wave_44{nodes, degree};
  /// The coefficient of these two is 1/rho.
  DepthBand fluid_mass{nodes, degree};
  DepthBand fluid_wave{nodes, degree};
  /// Couples the pressure to the vertical displacement.
  DepthBand contact{nodes, degree};
};
} // namespace lsweeps
