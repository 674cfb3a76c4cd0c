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
  virtual ~SystemVariation() = default;

  CellVariation &operator[](Index cell) { return cells[cell]; }
  const CellVariation &operator[](Index cell) const { return cells[cell]; }

  /// Sets this to the first-order change of the cells' coefficients that `change` of the model's grids
  /// causes. Collective.
  virtual void set(const GridValues &change);
  /// Applies the transpose of the map in set(), and returns the resulting grid values on every rank.
  /// Collective.
  virtual GridValues on_grids();
  /// Returns whether the last set() or on_grids() met a jump in density at which the derivative is not exact.
  bool has_met_a_limit() const { return was_limited; }

  /// Returns -dA, where dA is the change of the system matrix under this perturbation.
  AcousticOperator lost_matrix() const;
  /// Subtracts the gradient of Re(v^T A u) with respect to the cells' coefficients, summed over the columns
  /// of the batch.
  void subtract_derivative(const Fields &u, const Fields &v);

  /// Returns the change of what the Sharpening of a cell depends on.
  virtual Sharpening::Change sharpening_change(Index cell) const;
  /// Applies the transpose of that map to `weights`, and adds the result.
  virtual void add_sharpening_gradient(Index cell, const Sharpening::Change &weights);
  /// Returns how many of the first entries of such a change can be other than zero.
  virtual int sharpening_parameters() const { return 1; }

protected:
  /// The values of each field at a cell's nodes, with one row of lanes per node.
  using NodalFields = std::vector<std::vector<double>>;

  /// These do the work of lost_matrix() and of subtract_derivative() on one cell. The second may overwrite
  /// the fields.
  virtual void add_lost_terms(Index cell, VariedMatrix &terms, AcousticOperator &matrix) const;
  virtual void subtract_on_cell(Index cell, VariedMatrix &terms, NodalFields &u, NodalFields &v, Lanes lanes);

  /// Calls visit(i) in parallel for each index i into `system.home`, while the medium is loaded. The indices
  /// are taken in runs of at most `cells_per_run`, and done(first, end) is called after each run. Collective.
  void for_each_cell(const std::function<void(std::size_t)> &visit,
                     const std::function<void(std::size_t, std::size_t)> &done);
  /// The cells' parts of a gradient wait, so that they are summed in one order on any number of threads.
  static constexpr std::size_t cells_per_run = 1024;

  const AcousticSystem &system;
  Medium &medium;
  const VariedProperties varied;

private:
  /// Does what for_each_cell() does, with each thread's own derivative of the projection.
  void for_each_derivative(const std::function<void(ProjectionDerivative &, std::size_t)> &visit,
                           const std::function<void(std::size_t, std::size_t)> &done);
  /// Returns the derivative of log(k^2) with respect to a cell's coefficients, for the k^2 that sharpens the
  /// field in that cell.
  CellVariation sharpening_slope(Index number) const;

  std::vector<CellVariation> cells;
  bool was_limited = false;
};

/// Returns a variation that is zero, of the kind that the system's medium needs. Collective.
std::unique_ptr<SystemVariation> make_variation(const AcousticSystem &system, Medium &medium,
                                                VariedProperties varied);

/// Returns the derivative of log(1/rho) at `location` with respect to the coefficients of its cell.
CellVariation log_inverse_density_at(const AcousticSystem &system, const Location &location);
} // namespace lsweeps
