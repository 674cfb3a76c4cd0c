#include <lsweeps/base/settings.h>
#include <lsweeps/planning/absorbing_layers.h>
#include <lsweeps/planning/grid_lines.h>
#include <lsweeps/planning/refinement_planner.h>
#include <lsweeps/planning/terrain_planner.h>

namespace lsweeps
{
namespace
{
/// The cells that refinement by the wavelength makes are counted in this many base cells per axis, in 2D and
/// 3D.
constexpr std::array<int, 2> sampled_cells{96, 16};
/// That refinement is tried with up to so many levels, and so many base sizes per octave.
constexpr int most_wavelength_levels = 4;
constexpr int sizes_per_octave = 16;
/// The grid steps of the PML that this choice reckons with, in 2D and in 3D.
constexpr std::array<int, 2> expected_layer_steps{9, 5};
/// Neighbours may differ by one level only, which adds this share of cells for each level beyond the first.
constexpr double balance_per_level = .02;
/// The PML continues the last cell of the domain, if that has at least this share of the largest size
/// allowed.
constexpr double similar_size = .8;
/// The coarse mesh may reach beyond the PML by this factor in volume, or by the greater one if it would
/// otherwise have more than `many_coarse_cells`.
constexpr std::array<double, 2> most_surplus{1.1, 1.5};
constexpr double many_coarse_cells = 2000;
/// The most halvings of a coarse cell that p4est allows in 3D.
constexpr int most_uniform_levels = 17;

double cells_for_waves(const MeshPlan &plan, const Overview &speed, const Box &cell, int levels)
{
  if (levels == 0 ||
      halvings(cell.longest_extent(), plan.waves.cell_size_for(speed.minima.range(cell).low)) == 0)
    return 1;
  double sum = 0;
  for_each_half(cell, plan.dim,
                [&](const Box &part) { sum += cells_for_waves(plan, speed, part, levels - 1); });
  return sum;
}

/// From an even sample of the base cells.
double cells_for_waves(const MeshPlan &plan, const Overview &speed)
{
  MultiIndex sample{};
  for (int axis = 0; axis < 3; ++axis)
    sample[axis] = std::min(plan.base.cells_along(axis), sampled_cells[plan.dim - 2]);
  double sum = 0;
  for (std::size_t i = 0; i < product(sample); ++i)
  {
    Box numbers;
    for (int axis = 0; axis < 3; ++axis)
    {
      numbers.lower[axis] =
          std::floor((unflatten(i, sample)[axis] + .5) * plan.base.cells_along(axis) / sample[axis]);
      numbers.upper[axis] = numbers.lower[axis] + 1;
    }
    sum += cells_for_waves(plan, speed, plan.box_at(numbers), plan.refinement.wavelength_levels);
  }
  return plan.base.total() * sum / double(product(sample));
}

/// Sizes come in powers of two, so a finer start can save cells by letting more of the medium take the next
/// size. Sets the levels, and returns the base cells' size.
double choose_levels(MeshPlan &plan, const Overview &speed, double size)
{
  std::tuple<double, double, int> best{infinity, size, 0};
  for (int levels = 0; levels <= most_wavelength_levels; ++levels)
    for (int step = 0; step < (levels == 0 ? 1 : sizes_per_octave); ++step)
      if (const double base = std::ldexp(size * std::exp2(-step / double(sizes_per_octave)), levels);
          levels == 0 || base <= plan.waves.cell_size_for(speed.greatest))
      {
        plan.refinement.wavelength_levels = levels;
        // With about the layer that it will get.
        const int layer = expected_layer_steps[plan.dim - 2] / plan.degree + 1;
        const double width = layer * base;
        for (int axis = 0; axis < plan.dim; ++axis)
        {
          Box padded = plan.domain;
          padded.lower[axis] -= width;
          padded.upper[axis] += width;
          plan.base.lines[axis] = even_lines(padded, axis, base);
        }
        best =
            std::min(best, {cells_for_waves(plan, speed) * (1 + balance_per_level * std::max(0, levels - 1)),
                            base, levels});
      }
  plan.refinement.wavelength_levels = std::get<2>(best);
  return std::get<1>(best);
}

void add_layers(MeshPlan &plan, const LayerPlanner &planner, std::optional<double> size)
{
  for (int side = 0; side < 2 * plan.dim; ++side)
  {
    if (plan.rim.sides[side].kind != BoundaryCondition::Kind::absorbing)
      continue;
    const int axis = side / 2;
    std::vector<double> &lines = plan.base.lines[axis];
    // Where the cells are all alike, the layer's are too.
    const double beside = side % 2 == 0 ? lines[1] - lines[0] : lines.back() - *(lines.end() - 2);
    const double largest = size.value_or(planner.cell_size(side));
    const double own = beside > similar_size * largest && beside < largest ? beside : largest;
    plan.rim.layers[side] = planner.layer(side, own);
    std::vector<double> added(plan.rim.layers[side].cells);
    for (int i = 0; i < count(added); ++i)
      added[i] = side % 2 == 0 ? lines[0] - (count(added) - i) * own : lines.back() + (i + 1) * own;
    lines.insert(side % 2 == 0 ? lines.begin() : lines.end(), added.begin(), added.end());
    plan.rim.outer.lower[axis] = lines.front();
    plan.rim.outer.upper[axis] = lines.back();
  }
}

Range enclosure_along(const MeshPlan &plan, int axis)
{
  Range numbers;
  for (int cell = 0; cell < plan.base.cells_along(axis); ++cell)
  {
    Box slab = plan.domain;
    slab.lower[axis] = plan.base.lines[axis][cell];
    slab.upper[axis] = plan.base.lines[axis][cell + 1];

    // Under a ground the solids go by its layers, which reach the sides as a rule.
    if (plan.terrain || plan.solids->share_of(interior_of(slab), 0) != SolidRegion::Share::none)
    {
      numbers.extend(cell - 1);
      numbers.extend(cell + 2);
    }
  }
  return numbers;
}

/// Every rank holds the coarse mesh, so it is small; its cells beyond the layer are dropped, so they are few.
int uniform_levels(const MeshPlan &plan)
{
  int chosen = 0;
  for (int levels = 1; levels <= most_uniform_levels; ++levels)
  {
    double coarse_cells = 1;
    double surplus = 1;
    for (int axis = 0; axis < plan.dim; ++axis)
    {
      const double coarse = std::ceil(std::ldexp(plan.base.cells_along(axis), -levels));
      coarse_cells *= coarse;
      surplus *= std::ldexp(coarse, levels) / plan.base.cells_along(axis);
    }
    if (surplus < most_surplus[0] || (coarse_cells > many_coarse_cells && surplus < most_surplus[1]))
      chosen = levels;
  }
  return chosen;
}
} // namespace

MeshPlan plan_box(const Settings &settings, const MediumAndMesh &model, double frequency,
                  const SurveyOutline &survey, const MeshAims &aims)
{
  const Medium &medium = model.medium;
  MeshPlan plan = empty_plan(settings, model.equation, medium, frequency);
  plan.rim.sides = conditions_on_box(settings.domain, settings.dimension, settings.geometry, plan.domain);
  plan.rim.free_surface = plan.rim.sides[2 * plan.dim - 2].kind == BoundaryCondition::Kind::soft;
  const Overview &speed = medium.speeds();
  const bool is_fixed = settings.discretization.cell_size.has_value();
  const Refinement refinement = is_fixed ? Refinement::uniform : settings.discretization.refinement;
  std::optional<double> size = plan.waves.cell_size_for(speed.least);

  // Before any list of lines is made.
  constexpr double most_lines = 1e6;
  double unknowns = 1;
  for (int axis = 0; axis < plan.dim; ++axis)
    unknowns *=
        plan.degree * (plan.domain.extent(axis) / *size + 2. * settings.domain.absorbing_cells.value_or(1));
  if (!(plan.domain.longest_extent() / *size < most_lines) || settings.domain.absorbing_cells > most_lines)
    refuse_unknowns(unknowns, frequency, medium);

  if (refinement == Refinement::wavelength)
    size = choose_levels(plan, speed, outside_stop_bands(*size, speed.least / frequency, plan.degree));
  else if (refinement == Refinement::graded)
    size.reset();
  const Ground *ground = medium.ground();
  for (int axis = 0; axis < plan.dim; ++axis)
  {
    std::vector<double> kinks = survey.kinks[axis];
    if (ground != nullptr && axis < plan.dim - 1)
      for (const double kink : kinks_of(*ground, axis, plan.waves.cell_size_for(speed.least) / plan.degree))
        kinks.push_back(kink);
    // Cells that are halved by the wavelength stay cubes.
    const std::optional<double> own_size = size && refinement != Refinement::wavelength
                                               ? plan.waves.cell_size_for(medium.speeds_along(axis).least)
                                               : size;
    plan.base.lines[axis] = is_fixed ? even_lines(plan.domain, axis, *size)
                                     : fitted_lines(plan, medium, axis, own_size, aims.fineness, kinks);
  }
  // Without local refinement the ground is still followed as closely as the accuracy needs.
  const std::vector<double> levels =
      ground != nullptr
          ? follow_ground(plan, medium, size, aims.local_fineness > 0 ? aims.local_fineness : aims.fineness)
          : std::vector<double>();
  add_layers(plan, {plan, settings, medium, survey, aims}, size);
  if (ground != nullptr)
    add_terrain(plan, medium, levels);
  plan.cells = plan.refinement.wavelength_levels > 0 ? cells_for_waves(plan, speed) : plan.base.total();
  plan.refinement.uniform_levels = uniform_levels(plan);
  if (plan.unknowns() <= aims.most_unknowns)
    plan_local_refinement(plan, model, survey, aims);
  for (int axis = 0; axis < plan.dim && plan.solids != nullptr && plan.is_lattice(); ++axis)
    plan.enclosure[axis] = enclosure_along(plan, axis);
  return plan;
}
} // namespace lsweeps
