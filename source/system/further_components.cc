#include <lsweeps/base/tensor.h>
#include <lsweeps/system/further_components.h>

namespace lsweeps
{
namespace
{
/// A static field with the horizontal wavenumber k_h decays as exp(-k_h d), and the coupling goes with the
/// fourth power of k_h / k. What is cut off this many of the longest wavelengths away thus changes a
/// reflection by under 1e-4.
constexpr double wavelengths_of_decay = 2;

const GridWindow *coupled_region(const Medium &medium)
{
  return medium.waves() && medium.waves()->coupled ? &*medium.waves()->coupled : nullptr;
}

/// Returns the region, widened by at least `reach` along each axis.
GridWindow widened(const GridWindow &region, double reach)
{
  const Lattice &lattice = region.lattice();
  std::vector<float> values = region.all_values();
  for (std::size_t axis = 0, stride = 1; axis < 3; stride *= lattice.shape[axis++])
  {
    // The positive values count the nodes that the region still reaches, and are passed on in both
    // directions.
    const auto steps =
        float(std::min<double>(std::ceil(reach / lattice.spacing[axis]) + 1, lattice.shape[axis]));
    for (float &value : values)
      value = value > 0 ? steps : 0;
    const auto follows = [&](std::size_t i) { return i / stride % lattice.shape[axis] > 0; };
    for (std::size_t i = 0; i < values.size(); ++i)
      if (follows(i))
        values[i] = std::max(values[i], values[i - stride] - 1);
    for (std::size_t i = values.size(); i-- > 0;)
      if (follows(i))
        values[i - stride] = std::max(values[i - stride], values[i] - 1);
  }
  return {lattice, std::move(values)};
}
} // namespace

void drop_idle_components(Cells &cells, const MeshPlan &plan, const Medium &medium)
{
  const GridWindow *region = coupled_region(medium);
  if (region == nullptr || region->range(plan.domain).low > 0)
    return;
  // A support spans the centres of its cells, and so is up to half a cell too small.
  const double fastest = plan.waves.speed_range[1];
  const GridWindow kept = widened(*region, wavelengths_of_decay * 2 * pi * fastest / plan.waves.omega +
                                               plan.waves.cell_size_for(fastest) / 2);
  for (Dof &dof : cells.dofs)
    if (dof.id % plan.components > 0 && !dof.is_fixed && dof.support.low[0] <= dof.support.high[0])
    {
      Box support;
      for (const std::array<float, 3> &corner : {dof.support.low, dof.support.high})
        support.extend(plan.domain.Box::nearest(cells.origin + Point{corner[0], corner[1], corner[2]}));
      dof.is_fixed = !(kept.range(support).high > 0);
    }
}

bool has_components_for(const MeshPlan &plan, const Medium &planned, const Medium &other)
{
  const GridWindow *had = coupled_region(planned);
  const GridWindow *needed = coupled_region(other);
  if (had == nullptr || needed == nullptr)
    return had == needed;
  const Lattice &lattice = needed->lattice();
  for (std::size_t i = 0; i < product(lattice.shape); ++i)
    if (const Point point = plan.domain.Box::nearest(lattice.point(unflatten(i, lattice.shape)));
        needed->all_values()[i] > 0 && !(had->range({point, point}).high > 0))
      return false;
  return true;
}
} // namespace lsweeps
