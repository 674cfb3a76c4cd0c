#include <lsweeps/equations/acoustic/derivatives/near_field_derivative.h>

#include <utility>

namespace lsweeps
{
NearFieldDerivative::NearFieldDerivative(const AcousticSystem &system, NearField &near_field,
                                         const Point &source, Firing firing,
                                         const std::vector<Point> &receivers,
                                         const std::vector<Location> &locations)
    : system(system), locations(locations), weight(std::exchange(firing.weight, 1))
{
  const std::optional<NearField::Surroundings> round = near_field.surroundings(source, receivers);
  if (!round)
    return;
  const auto correction = [&](Complex more)
  {
    NearField::Surroundings changed = *round;
    changed.slowness_squared += more;
    return near_field.correction(source, firing, changed, receivers, locations);
  };
  of_unit_weight = correction(0);
  // A central difference, good to about five digits.
  const double step = 5e-4 * std::abs(round->slowness_squared);
  for (const std::size_t figure : {0, 1})
  {
    const Complex more = figure == 0 ? Complex(step, 0) : Complex(0, step);
    slopes[figure] = correction(more);
    const std::vector<Complex> before = correction(-more);
    for (std::size_t r = 0; r < before.size(); ++r)
      slopes[figure][r] = weight * (slopes[figure][r] - before[r]) / (2 * step);
  }
  for (const Complex value : of_unit_weight)
    slopes[2].push_back(-.5 * weight * value);

  if (source_cell = round->location.cell; source_cell == no_index)
    return;
  const Element &element = system.element;
  const Cell cell = system.cells[source_cell];
  for (const auto part : {CellVariation::mass, CellVariation::loss})
  {
    CellVariation &mean = figure_slopes[part] = {CellVariation::first_direction, element.size};
    for (int q = 0; q < element.size; ++q)
    {
      const double inverse_density = value_at(inverse_density_of(cell), q);
      mean.add(part, q, element.weights[q] / inverse_density);
      mean.add(CellVariation::inverse_density, q,
               -element.weights[q] *
                   value_at(part == CellVariation::mass ? compressibility_of(cell) : loss_of(cell), q) /
                   (inverse_density * inverse_density));
    }
  }
  figure_slopes[2] = log_inverse_density_at(system, round->location);
}

void NearFieldDerivative::add_change(const SystemVariation &change, Complex of_weight,
                                     std::vector<Complex> &values) const
{
  if (of_unit_weight.empty())
    return;
  std::array<double, figures> moved{};
  for (std::size_t figure = 0; figure < figures && source_cell != no_index; ++figure)
    moved[figure] = figure_slopes[figure].dot(change[source_cell]);
  system.comm.reduce(moved, MPI_SUM);
  // 1/rho counts alike at both ends.
  for (std::size_t r = 0; r < values.size(); ++r)
    if (of_unit_weight[r] != 0.)
      values[r] += of_weight * of_unit_weight[r] + moved[0] * slopes[0][r] + moved[1] * slopes[1][r] +
                   (moved[2] + log_inverse_density_at(system, locations[r]).dot(change[locations[r].cell])) *
                       slopes[2][r];
}

Complex NearFieldDerivative::add_derivative(const std::vector<Complex> &weights,
                                            SystemVariation &gradient) const
{
  if (of_unit_weight.empty())
    return 0;
  std::array<double, figures> sums{};
  Complex by_weight = 0;
  for (std::size_t r = 0; r < weights.size(); ++r)
    if (of_unit_weight[r] != 0.)
    {
      for (std::size_t figure = 0; figure < figures; ++figure)
        sums[figure] += (weights[r] * slopes[figure][r]).real();
      gradient[locations[r].cell].add((weights[r] * slopes[2][r]).real(),
                                      log_inverse_density_at(system, locations[r]));
      by_weight += weights[r] * of_unit_weight[r];
    }
  system.comm.reduce(sums, MPI_SUM);
  for (std::size_t figure = 0; figure < figures && source_cell != no_index; ++figure)
    gradient[source_cell].add(sums[figure], figure_slopes[figure]);
  return by_weight;
}
} // namespace lsweeps
