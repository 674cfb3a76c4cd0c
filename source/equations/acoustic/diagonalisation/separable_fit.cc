#include <lsweeps/equations/acoustic/coefficients.h>
#include <lsweeps/equations/acoustic/diagonalisation/remainder_points.h>
#include <lsweeps/equations/acoustic/diagonalisation/separable_fit.h>

#include <numeric>

namespace lsweeps
{
namespace
{
MultiIndex point_shape(const PatchLattice &patch)
{
  const MultiIndex cells = patch.cell_shape();
  const MultiIndex &points = patch.element.shape;
  return {cells[0] * points[0], cells[1] * points[1], cells[2] * points[2]};
}

/// Calls visit(place, cell, q) for each quadrature point of the core.
template <typename Visit>
void for_each_point(const PatchLattice &patch, const Visit &visit)
{
  const int n = patch.element.n;
  const Cell *cell = patch.cells.data();
  for_each_node(
      patch.cell_shape(),
      [&](const MultiIndex &index)
      {
        int q = 0;
        for_each_node(
            patch.element.shape,
            [&](const MultiIndex &at) {
              visit(MultiIndex{index[0] * n + at[0], index[1] * n + at[1], index[2] * n + at[2]}, *cell, q++);
            });
        ++cell;
      });
}

/// Per axis and quadrature point.
template <typename Value>
std::array<std::vector<double>, 3> tabled(const PatchLattice &patch, const Value &value)
{
  std::array<std::vector<double>, 3> table;
  for (int axis = 0; axis < 3; ++axis)
  {
    for (const CellLine &line : patch.axes[axis].cells)
      for (int q = 0; q < patch.element.n; ++q)
        table[axis].push_back(value(line, q));
    if (table[axis].empty())
      table[axis] = {1};
  }
  return table;
}

/// Returns 1/(rho c^2) at a quadrature point of one of the patch's cells, with what stands in for its
/// anisotropy.
Complex mass_at(const PatchLattice &patch, const std::optional<AnisotropyFit> &anisotropy, const Cell &cell,
                int q)
{
  return (anisotropy ? anisotropy->factor_at(&cell - patch.cells.data(), q) : 1) *
         compressibility_at(cell, q);
}

/// The least-squares fit is the sum of the means over planes, less the whole mean for all axes but one.
std::array<std::vector<Complex>, 3> fit_wavenumber(const PatchLattice &patch,
                                                   const std::optional<AnisotropyFit> &anisotropy)
{
  std::array<std::vector<double>, 3> weights =
      tabled(patch, [&](const CellLine &line, int q)
             { return patch.element.quadrature.weights[q] * line.lengths[q].real(); });
  std::array<std::vector<Complex>, 3> means;
  for (int axis = 0; axis < 3; ++axis)
  {
    const double total = std::accumulate(weights[axis].begin(), weights[axis].end(), 0.);
    for (double &weight : weights[axis])
      weight /= total;
    means[axis].resize(weights[axis].size());
  }
  const Complex unit = std::pow(patch.omega / patch.wavenumber, 2);
  for_each_point(patch,
                 [&](const MultiIndex &at, const Cell &cell, int q)
                 {
                   const Complex term = unit * weights[0][at[0]] * weights[1][at[1]] * weights[2][at[2]] /
                                        value_at(inverse_density_of(cell), q) *
                                        mass_at(patch, anisotropy, cell, q);
                   for (int axis = 0; axis < 3; ++axis)
                     means[axis][at[axis]] += term;
                 });
  const Complex mean = std::accumulate(means[0].begin(), means[0].end(), Complex());
  for (int axis = 0; axis < 3; ++axis)
    for (std::size_t i = 0; i < means[axis].size(); ++i)
      if (anisotropy)
        means[axis][i] = axis == patch.element.dim - 1 ? means[axis][i] / weights[axis][i] : 0;
      else
        means[axis][i] = means[axis][i] / weights[axis][i] - (axis == 0 ? 0 : mean);
  return means;
}

/// The core's cells' Laplacian of S.
Brick laplacian_of_scales(const PatchLattice &patch)
{
  // Less a constant, which would only add rounding errors.
  Brick with_mass = patch.scales;
  const std::complex<float> constant = with_mass[{0, 0, 0}];
  for_each_node(with_mass.shape, [&](const MultiIndex &at) { with_mass.set(at, with_mass[at] - constant); });
  Brick sum;
  for (int axis = 0; axis < patch.element.dim; ++axis)
  {
    const PatchAxis line(patch.element, patch.axes[axis], std::vector<Complex>(point_shape(patch)[axis]));
    const AxisMap mass(line.on_core(&PatchAxis::Segment::mass));
    if (!sum.empty())
      sum = mass(axis, sum);
    AxisMap(line.on_core(&PatchAxis::Segment::stiffness)).add(axis, with_mass, sum);
    with_mass = mass(axis, with_mass);
  }
  return sum;
}
} // namespace

SeparableFit::SeparableFit(const PatchLattice &patch)
{
  std::optional<AnisotropyFit> anisotropy;
  if (patch.anisotropy != nullptr || !patch.unbent.empty())
    anisotropy.emplace(patch);
  const std::array<std::vector<Complex>, 3> fit = fit_wavenumber(patch, anisotropy);
  TensorMap integrals;
  for (int axis = 0; axis < 3; ++axis)
    integrals[axis] = AxisMap(
        axes.emplace_back(patch.element, patch.axes[axis], fit[axis],
                          anisotropy && axis == patch.element.dim - 1 ? anisotropy->profile : DepthProfile())
            .integrals);

  const std::array<std::vector<double>, 3> inverses =
      tabled(patch, [](const CellLine &line, int q) { return 1 / line.inverse_density[q]; });
  const Complex unit = std::pow(patch.omega / patch.wavenumber, 2) / patch.inverse_density;
  Brick actual = Brick::zeros(point_shape(patch));
  Brick fitted = Brick::zeros(actual.shape);
  for_each_point(patch,
                 [&](const MultiIndex &at, const Cell &cell, int q)
                 {
                   actual.set(at,
                              std::complex<float>(unit * inverses[0][at[0]] * inverses[1][at[1]] *
                                                  inverses[2][at[2]] * mass_at(patch, anisotropy, cell, q)));
                   fitted.set(at, std::complex<float>(fit[0][at[0]] + fit[1][at[1]] + fit[2][at[2]]));
                 });
  Brick of_speed = apply(integrals, actual, true);
  Brick potential;
  if (!patch.scales.empty())
  {
    potential = laplacian_of_scales(patch);
    for_each_node(potential.shape,
                  [&](const MultiIndex &at)
                  {
                    const float scale = patch.scales[at].real();
                    of_speed.set(at, of_speed[at] / (scale * scale));
                    potential.set(at, potential[at] / scale);
                  });
  }
  add_multiple(of_speed, -1, apply(integrals, fitted, true));

  const std::vector<RemainderPoints> points(axes.begin(), axes.end());
  const auto mapped = [&](ComplexMatrix (RemainderPoints::*map)() const, const Brick &brick)
  {
    return apply({AxisMap((points[0].*map)()), AxisMap((points[1].*map)()), AxisMap((points[2].*map)())},
                 brick, false);
  };
  remainder = mapped(&RemainderPoints::continued, of_speed);
  // The potential holds the flux of S through the core's faces, which has no continuation.
  if (!potential.empty())
    add_multiple(remainder, 1, mapped(&RemainderPoints::in_core, potential));
  if (anisotropy && anisotropy->needs_stiffness)
    stiffness = std::make_shared<StiffnessRemainder>(
        patch, anisotropy->profile,
        MultiIndex{points[0].first_in_core(), points[1].first_in_core(), points[2].first_in_core()});
  const TensorMap densities{AxisMap(points[0].densities()), AxisMap(points[1].densities()),
                            AxisMap(points[2].densities())};
  for (int axis = 0; axis < 3; ++axis)
    for (const int side : {0, 1})
      if (patch.axes[axis].tails[side])
      {
        Brick &face = on_cuts[axis][side] = AxisMap(points[axis].on_cut(side))(axis, of_speed);
        for (const int other : {(axis + 1) % 3, (axis + 2) % 3})
          face = densities[other](other, face);
      }
}
} // namespace lsweeps
