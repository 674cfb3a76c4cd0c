#pragma once

#include <lsweeps/equations/acoustic/derivatives/system_variation.h>
#include <lsweeps/equations/acoustic/survey/near_field.h>

namespace lsweeps
{
/// The derivative of one point source's NearField correction with respect to the source's weight and to the
/// medium at the source and at its receivers. Its calls are collective, and they treat only the receivers
/// that this rank holds.
class NearFieldDerivative
{
public:
  /// The object keeps references to `system` and `locations`.
  NearFieldDerivative(const AcousticSystem &system, NearField &near_field, const Point &source, Firing firing,
                      const std::vector<Point> &receivers, const std::vector<Location> &locations);

  void add_change(const SystemVariation &change, Complex of_weight, std::vector<Complex> &values) const;
  /// Adds to `gradient` the derivative of Re(weights^T n) with respect to the medium, where n is the
  /// correction. Returns this rank's part of the derivative of weights^T n with respect to the source's
  /// weight.
  Complex add_derivative(const std::vector<Complex> &weights, SystemVariation &gradient) const;

private:
  /// The correction depends on three "figures" of the source's cell: the real and the imaginary part of the
  /// mean squared slowness, and log(1/rho) at the source.
  static constexpr std::size_t figures = 3;

  const AcousticSystem &system;
  const std::vector<Location> &locations;
  Complex weight;
  Index source_cell = no_index;
  /// The correction at each receiver for a source of weight 1. It is empty if no receiver is corrected.
  std::vector<Complex> of_unit_weight;
  /// The derivatives of the correction with respect to each figure, and those of each figure with respect to
  /// the coefficients of the source's cell.
  std::array<std::vector<Complex>, figures> slopes;
  std::array<CellVariation, figures> figure_slopes;
};
} // namespace lsweeps
