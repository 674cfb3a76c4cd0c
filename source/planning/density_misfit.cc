#include <lsweeps/base/tensor.h>
#include <lsweeps/planning/density_misfit.h>

namespace lsweeps
{
namespace
{
constexpr int samples_per_axis = 24;
/// The projection onto a cell overshoots at a jump, so the samples need show only this power of the ratio
/// that a patch bears.
constexpr double power_seen = .65;
} // namespace

DensityMisfit::DensityMisfit(const MeshPlan &mesh, const Equation &equation, const Medium &medium)
    : mesh(mesh), soft_region(medium.soft_region()),
      most_ratio(equation.separable_form() ? equation.separable_form()->most_density_ratio : infinity)
{
  const Overview &density = medium.mass_density().overview();
  if (!mesh.is_lattice() || mesh.solids != nullptr ||
      std::pow(density.greatest / density.least, 2) < most_ratio * power_seen)
    return;
  for (int axis = 0; axis < mesh.dim; ++axis)
  {
    samples.shape[axis] = samples_per_axis;
    samples.spacing[axis] = double(mesh.base.cells_along(axis)) / samples_per_axis;
    samples.origin[axis] = samples.spacing[axis] / 2;
  }
  const std::size_t size = product(samples.shape);
  std::array<std::array<double, samples_per_axis>, 3> means{};
  for (std::size_t i = 0; i < size; ++i)
  {
    const MultiIndex index = unflatten(i, samples.shape);
    const Point numbers = samples.point(index);
    misfits.push_back(
        std::log(density.minima.value(mesh.domain.nearest(mesh.box_at({numbers, numbers}).lower))));
    for (int axis = 0; axis < mesh.dim; ++axis)
      means[axis][index[axis]] += misfits.back() * samples_per_axis / double(size);
  }
  for (std::size_t i = 0; i < size; ++i)
    for (int axis = 0; axis < mesh.dim; ++axis)
      misfits[i] -= means[axis][unflatten(i, samples.shape)[axis]];
}

bool DensityMisfit::needs_factors(const Box &numbers) const
{
  if (soft_region != nullptr && soft_region->may_touch(mesh.box_at(numbers)))
    return true;
  bool holds_solids = true;
  for (int axis = 0; axis < mesh.dim; ++axis)
    holds_solids = holds_solids && numbers.lower[axis] < mesh.enclosure[axis].high - .5 &&
                   numbers.upper[axis] > mesh.enclosure[axis].low + .5;
  if (holds_solids)
    return true;
  if (misfits.empty())
    return false;
  const MultiIndex first = samples.index_before(numbers.lower + .5 * samples.spacing);
  const MultiIndex last = samples.index_before(numbers.upper + .5 * samples.spacing);
  Range range;
  for (int k = first[2]; k <= last[2]; ++k)
    for (int j = first[1]; j <= last[1]; ++j)
      for (int i = first[0]; i <= last[0]; ++i)
        range.extend(misfits[flatten({i, j, k}, samples.shape)]);
  return range.width() > power_seen * std::log(most_ratio);
}
} // namespace lsweeps
