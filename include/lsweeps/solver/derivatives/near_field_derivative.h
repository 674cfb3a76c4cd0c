#pragma once

#include <lsweeps/solver/derivatives/system_variation.h>

namespace lsweeps
{
/// The derivative of one point source's NearField correction, by the medium round it and at its receivers,
/// and by its weight. Its calls are collective, and values are those at the receivers that this rank holds.
class NearFieldDerivative
{
public:
  /// It refers to the system and the locations.
  NearFieldDerivative(const DiscreteSystem &system, NearField &near_field, const Point &source, Firing firing,
                      const std::vector<Point> &receivers, const std::vector<Location> &locations);

  void add_change(const SystemVariation &change, Complex of_weight, std::vector<Complex> &values) const;
  /// Adds the derivative of Re (weights^T values). Returns this rank's part of that product's derivative by
  /// the source's weight.
  Complex add_derivative(const std::vector<Complex> &weights, SystemVariation &gradient) const;

private:
  /// The real and the imaginary part of the mean slowness squared, and the logarithm of 1/rho at the source.
  static constexpr std::size_t figures = 3;

  CellVariation log_stiffness_at(const Location &location) const;

  const DiscreteSystem &system;
  const std::vector<Location> &locations;
  Complex weight;
  Index source_cell = no_index;
  /// Empty where no receiver is covered.
  std::vector<Complex> of_unit_weight;
  /// Of the correction by each figure, and of each figure by the source's cell.
  std::array<std::vector<Complex>, figures> slopes;
  std::array<CellVariation, figures> figure_slopes;
};
} // namespace lsweeps
