#pragma once

#include <lsweeps/element/projection_derivative.h>
#include <lsweeps/solver/frequency_solver.h>

namespace lsweeps
{
/// A small change of the coefficients of a rank's home cells; or the derivative of something by them. It
/// refers to the system and its medium.
class SystemVariation
{
public:
  /// Collective. Zero.
  SystemVariation(const DiscreteSystem &system, Medium &medium, VariedProperties varied);

  CellVariation &operator[](Index cell) { return cells[cell]; }
  const CellVariation &operator[](Index cell) const { return cells[cell]; }

  /// Collective. Becomes what a change of the grids makes.
  void set(const GridValues &change);
  /// Collective. The transpose of that, on every rank.
  GridValues on_grids();
  /// Whether either has met a jump in density at which its derivative is not exact.
  bool has_met_a_limit() const { return was_limited; }

  /// Minus the change of the system's matrix.
  CellOperator lost_matrix() const;
  /// Subtracts the derivative of Re (v^T A u), summed over the columns.
  void subtract_derivative(const Fields &u, const Fields &v);

private:
  /// Calls visit(derivative, place in `home`), on all threads; and after each run of places, done(first,
  /// end).
  void for_each_cell(const std::function<void(ProjectionDerivative &, std::size_t)> &visit,
                     const std::function<void(std::size_t, std::size_t)> &done);

  const DiscreteSystem &system;
  Medium &medium;
  VariedProperties varied;
  std::vector<CellVariation> cells;
  bool was_limited = false;
};

/// The values that a property's derivative has: one per node of its grid, or one for a constant.
std::size_t values_of(const Property &property);
} // namespace lsweeps
