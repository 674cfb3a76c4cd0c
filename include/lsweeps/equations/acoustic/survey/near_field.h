#pragma once

#include <lsweeps/base/survey.h>
#include <lsweeps/equations/acoustic/acoustic_system.h>
#include <lsweeps/equations/acoustic/diagonalisation/modes.h>
#include <lsweeps/survey/locator.h>

namespace lsweeps
{
inline ComplexMatrix transposed(const ComplexMatrix &matrix)
{
  return {matrix.columns, matrix.rows, [&](int i, int j) { return matrix(j, i); }};
}

/// Returns the entries of `tensor`, of any shape, with their slowest axis as the columns, times `map`.
inline ComplexMatrix along_slowest(ComplexMatrix tensor, const ComplexMatrix &map)
{
  tensor.columns = map.rows;
  tensor.rows = count(tensor.entries) / map.rows;
  return tensor * map;
}

/// Corrects the values at receivers next to a point source. No cell resolves the source's singularity, so the
/// values within two cells of it are wrong. That error is local, and hardly depends on the medium. On a 3D
/// tensor-product mesh it is therefore computed for a uniform medium, where the exact field is known and
/// diagonalisation gives the discrete one. The object holds references to its arguments.
class NearField
{
public:
  NearField(const AcousticSystem &system, const Locator &locator, const MeshPlan &plan, const Medium &medium)
      : system(system), locator(locator), plan(plan), medium(medium)
  {
  }

  /// The properties of a point source's cell on which its correction depends.
  struct Surroundings
  {
    /// The source's location, which has a cell only on the rank that holds the source.
    Location location;
    Box box;
    /// The mean of k^2 / omega^2 over the cell, and 1/rho at the source.
    Complex slowness_squared;
    double inverse_density;
  };

  /// Returns whether `receiver` lies where the field of `source` is corrected. This includes a receiver that
  /// coincides with the source, which correct() leaves alone.
  bool covers(const Point &source, const Point &receiver) const;
  /// Adds the correction to the `values` at the receivers. Collective.
  void correct(const Source &source, const std::vector<Point> &receivers,
               const std::vector<Location> &locations, std::vector<Complex> &values);

  /// Returns the surroundings of `source`, or nothing if none of the receivers is covered. Collective.
  std::optional<Surroundings> surroundings(const Point &source, const std::vector<Point> &receivers) const;
  /// Returns the surroundings of `source`, wherever the receivers are. Collective.
  Surroundings surroundings(const Point &source) const;
  /// Returns one point source's correction at the receivers that this rank holds, and zero at the others.
  std::vector<Complex> correction(const Point &source, const Firing &firing, const Surroundings &round,
                                  const std::vector<Point> &receivers,
                                  const std::vector<Location> &locations);

private:
  friend class TransducerCorrection;

  /// The one-dimensional problem on the cells round a source along one axis, with its eigenmodes for k = 0.
  struct Window
  {
    int first_cell;
    PatchAxis axis;
    AxisModes modes;
  };

  /// Returns the exact field less the discrete one at the receivers, if `round` filled all space.
  std::vector<Complex> correction_if_uniform(const Point &source, const Firing &firing,
                                             const Surroundings &round, const std::vector<Point> &receivers,
                                             const std::vector<Location> &locations);
  Window make_window(int axis, int first, int end) const;
  /// Returns the window from the cell `first` to before `end`, which is made only once.
  const Window &window(int axis, int first, int end);
  const Window &window(int axis, const Point &source, const std::vector<Point> &receivers);
  MultiIndex index_of(const Point &point) const;
  /// Returns the index of a cell's first node among each window's unknowns. It is out of range if that node
  /// is fixed.
  MultiIndex first_unknown(const std::array<const Window *, 3> &windows, const Cell &cell) const;

  const AcousticSystem &system;
  const Locator &locator;
  const MeshPlan &plan;
  const Medium &medium;
  /// The windows computed so far, keyed by the axis, the first cell and one past the last cell.
  std::map<std::array<int, 3>, Window> known;
};
} // namespace lsweeps
