#pragma once

#include <lsweeps/equations/acoustic/acoustic_system.h>
#include <lsweeps/equations/acoustic/derivatives/projection_derivative.h>
#include <lsweeps/survey/locator.h>
#include <lsweeps/system/fields.h>

namespace lsweeps
{
/// A perturbation of the coefficients in this rank's home cells (AcousticSystem::home), or a gradient with
/// respect to them. It holds references to the system and its medium.
class SystemVariation
{
public:
  /// Makes a variation that is zero. Collective.
  SystemVariation(const AcousticSystem &system, Medium &medium, VariedProperties varied);

  CellVariation &operator[](Index cell) { return cells[cell]; }
  const CellVariation &operator[](Index cell) const { return cells[cell]; }

  /// Sets this to the first-order change of the cells' coefficients that `change` of the model's grids
  /// causes. Collective.
  void set(const GridValues &change);
  /// Applies the transpose of the map in set(), and returns the resulting grid values on every rank.
  /// Collective.
  GridValues on_grids();
  /// Returns whether the last set() or on_grids() met a jump in density at which the derivative is not exact.
  bool has_met_a_limit() const { return was_limited; }

  /// Returns -dA, where dA is the change of the system matrix under this perturbation.
  AcousticOperator lost_matrix() const;
  /// Subtracts the gradient of Re(v^T A u) with respect to the cells' coefficients, summed over the columns
  /// of the batch.
  void subtract_derivative(const Fields &u, const Fields &v);

private:
  /// Calls visit(derivative, i) in parallel for each index i into `system.home`. The indices are taken in
  /// chunks, and done(first, end) is called after each chunk.
  void for_each_cell(const std::function<void(ProjectionDerivative &, std::size_t)> &visit,
                     const std::function<void(std::size_t, std::size_t)> &done);

  const AcousticSystem &system;
  Medium &medium;
  VariedProperties varied;
  std::vector<CellVariation> cells;
  bool was_limited = false;
};

/// Returns the derivative of log(1/rho) at `location` with respect to the coefficients of its cell.
CellVariation log_inverse_density_at(const AcousticSystem &system, const Location &location);
} // namespace lsweeps
