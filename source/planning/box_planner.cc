#include <lsweeps/planning/absorbing_layers.h>
#include <lsweeps/planning/grid_lines.h>
#include <lsweeps/planning/mesh_planner.h>

namespace lsweeps
{
namespace
{
/// Local refinement may always add this many unknowns: they take a second or so.
constexpr std::array<double, 2> free_unknowns{3e5, 1.5e5};
/// Neighbours may differ by one level only, which adds cells to those that want halving.
constexpr double balance_factor = 1.5;

template <typename Visit>
void for_each_half(const Box &cell, int dim, const Visit &visit)
{
  for (int child = 0; child < 1 << dim; ++child)
  {
    Box part = cell;
    for (int axis = 0; axis < dim; ++axis)
      ((child >> axis & 1) != 0 ? part.lower : part.upper)[axis] = cell.centre()[axis];
    visit(part);
  }
}

double cells_for_waves(const MeshPlan &plan, const Overview &speed, const Box &cell, int levels)
{
  if (levels == 0 || halvings(cell.longest_extent(), plan.cell_size_for(speed.minima.range(cell).low)) == 0)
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
    sample[axis] = std::min(plan.cells_along(axis), plan.dim == 2 ? 96 : 16);
  double sum = 0;
  for (std::size_t i = 0; i < product(sample); ++i)
  {
    Box numbers;
    for (int axis = 0; axis < 3; ++axis)
    {
      numbers.lower[axis] =
          std::floor((unflatten(i, sample)[axis] + .5) * plan.cells_along(axis) / sample[axis]);
      numbers.upper[axis] = numbers.lower[axis] + 1;
    }
    sum += cells_for_waves(plan, speed, plan.box_at(numbers), plan.wavelength_levels);
  }
  return plan.base_cells() * sum / double(product(sample));
}

/// Sizes come in powers of two, so a finer start can save cells by letting more of the medium take the next
/// size. Sets the levels, and returns the base cells' size.
double choose_levels(MeshPlan &plan, const Overview &speed, double size)
{
  std::tuple<double, double, int> best{infinity, size, 0};
  for (int levels = 0; levels <= 4; ++levels)
    for (int step = 0; step < (levels == 0 ? 1 : 16); ++step)
      if (const double base = std::ldexp(size * std::exp2(-step / 16.), levels);
          levels == 0 || base <= plan.cell_size_for(speed.greatest))
      {
        plan.wavelength_levels = levels;
        // With about the layer that it will get.
        const int layer = (plan.dim == 2 ? 9 : 5) / plan.degree + 1;
        const double width = layer * base;
        for (int axis = 0; axis < plan.dim; ++axis)
        {
          Box padded = plan.domain;
          padded.lower[axis] -= width;
          padded.upper[axis] += width;
          plan.lines[axis] = even_lines(padded, axis, base);
        }
        // Neighbours may differ by one level only, which adds cells where there are more levels.
        best = std::min(best,
                        {cells_for_waves(plan, speed) * (1 + .02 * std::max(0, levels - 1)), base, levels});
      }
  plan.wavelength_levels = std::get<2>(best);
  return std::get<1>(best);
}

/// Counts the cells that local refinement adds, and stops soon after `most`.
class AddedCells
{
public:
  AddedCells(const MeshPlan &plan, const Medium &medium, double most) : plan(plan), medium(medium), most(most)
  {
    visit_block(
        {{0, 0, 0}, {double(plan.cells_along(0)), double(plan.cells_along(1)), double(plan.cells_along(2))}});
  }

  double total = 0;
  /// By the centre of the base cell, in numbers of cells.
  std::vector<std::pair<Point, double>> places;

private:
  void visit_block(const Box &numbers)
  {
    if (total > most || !plan.local.may_halve_within(plan.box_at(numbers), medium))
      return;
    if (numbers.longest_extent() == 1)
    {
      const double before = total;
      visit_cell(plan.box_at(numbers), 0);
      if (total > before)
        places.emplace_back(numbers.centre(), total - before);
      return;
    }
    int axis = 0;
    while (numbers.extent(axis) < numbers.longest_extent())
      ++axis;
    std::array<Box, 2> halves{numbers, numbers};
    halves[0].upper[axis] = halves[1].lower[axis] = std::floor(numbers.centre()[axis]);
    for (const Box &half : halves)
      visit_block(half);
  }

  void visit_cell(const Box &cell, int level)
  {
    if (total > most || level == LocalRefinement::most_levels ||
        !plan.local.wants_halving(cell, medium, LocalRefinement::View::overview))
      return;
    total += (level == 0 ? 1 : balance_factor) * ((1 << plan.dim) - 1);
    for_each_half(cell, plan.dim, [&](const Box &part) { visit_cell(part, level + 1); });
  }

  const MeshPlan &plan;
  const Medium &medium;
  double most;
};

void plan_local_refinement(MeshPlan &plan, const Settings &settings, const Medium &medium,
                           const SurveyOutline &survey, const MeshAims &aims)
{
  const std::optional<double> stated = settings.discretization.local_refinement;
  plan.local = {stated.value_or(settings.discretization.cell_size ? 0 : aims.fineness), plan.dim, plan.degree,
                plan.omega / (2 * pi), survey.near_sources};
  const double per_cell = power(plan.degree, plan.dim);
  const double most = stated
                          ? most_unknowns / 100 / per_cell
                          : aims.added_cells * std::max(plan.cells, free_unknowns[plan.dim - 2] / per_cell);
  std::optional<AddedCells> counted(std::in_place, plan, medium, most);
  while (counted->total > most && !stated)
  {
    plan.local.fineness = plan.local.fineness < .1 ? 0 : plan.local.fineness * .75;
    counted.emplace(plan, medium, most);
  }
  const double added = counted->total;
  plan.cells += added;
  plan.added = {{plan.cells_along(0), plan.cells_along(1), plan.cells_along(2)}, counted->places};
  // The overview of a large grid may hide what it holds.
  const Property &density = medium.mass_density();
  if (added == 0 && (!density.grid() || density.grid()->shape == density.overview().minima.lattice().shape ||
                     !plan.local.may_halve_within(plan.domain, medium)))
    plan.local.fineness = 0;
}

void add_layers(MeshPlan &plan, const LayerPlanner &planner, std::optional<double> size)
{
  for (int side = 0; side < 2 * plan.dim; ++side)
  {
    if (plan.free_surface && side == 2 * plan.dim - 2)
      continue;
    const int axis = side / 2;
    std::vector<double> &lines = plan.lines[axis];
    // Where the cells are all alike, the layer's are too.
    const double beside = side % 2 == 0 ? lines[1] - lines[0] : lines.back() - *(lines.end() - 2);
    const double largest = size.value_or(planner.cell_size(side));
    const double own = beside > .8 * largest && beside < largest ? beside : largest;
    plan.layers[side] = planner.layer(side, own);
    std::vector<double> added(plan.layers[side].cells);
    for (int i = 0; i < count(added); ++i)
      added[i] = side % 2 == 0 ? lines[0] - (count(added) - i) * own : lines.back() + (i + 1) * own;
    lines.insert(side % 2 == 0 ? lines.begin() : lines.end(), added.begin(), added.end());
    plan.outer.lower[axis] = lines.front();
    plan.outer.upper[axis] = lines.back();
  }
}

/// Every rank holds the coarse mesh, so it is small; its cells beyond the layer are dropped, so they are few.
int uniform_levels(const MeshPlan &plan)
{
  int chosen = 0;
  for (int levels = 1; levels < 18; ++levels)
  {
    double coarse_cells = 1;
    double surplus = 1;
    for (int axis = 0; axis < plan.dim; ++axis)
    {
      const double coarse = std::ceil(std::ldexp(plan.cells_along(axis), -levels));
      coarse_cells *= coarse;
      surplus *= std::ldexp(coarse, levels) / plan.cells_along(axis);
    }
    if (surplus < 1.1 || (coarse_cells > 2000 && surplus < 1.5))
      chosen = levels;
  }
  return chosen;
}
} // namespace

MeshPlan plan_box(const Settings &settings, const Medium &medium, double frequency,
                  const SurveyOutline &survey, const MeshAims &aims)
{
  MeshPlan plan(settings, medium, frequency);
  const Overview &speed = medium.wave_speed().overview();
  const bool is_fixed = settings.discretization.cell_size.has_value();
  const Refinement refinement = is_fixed ? Refinement::uniform : settings.discretization.refinement;
  std::optional<double> size = plan.cell_size_for(speed.least);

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
  for (int axis = 0; axis < plan.dim; ++axis)
    plan.lines[axis] = is_fixed ? even_lines(plan.domain, axis, *size)
                                : fitted_lines(plan, medium, axis, size, aims.fineness);
  // A layer of base cells that are then halved costs that much more, so a very faint echo is not worth it.
  constexpr double faint_echo = .002;
  const double layer_error =
      settings.discretization.accuracy
          ? aims.layer_error
          : std::max(aims.layer_error,
                     std::min(std::ldexp(aims.layer_error, 2 * plan.wavelength_levels), faint_echo));
  add_layers(plan, {plan, settings, medium, survey, layer_error}, size);
  plan.cells = plan.wavelength_levels > 0 ? cells_for_waves(plan, speed) : plan.base_cells();
  plan.uniform_levels = uniform_levels(plan);
  if (plan.unknowns() <= most_unknowns)
    plan_local_refinement(plan, settings, medium, survey, aims);
  return plan;
}

void refuse_unknowns(double unknowns, double frequency, const Medium &medium)
{
  throw InputError(text("Survey/Frequencies: ", frequency, " Hz needs ", rounded(unknowns),
                        " unknowns, more than fit in memory or in 32-bit indices (", rounded(most_unknowns),
                        "). Lower the frequency or the points per wavelength, or shrink the domain.",
                        medium.unit_hint()));
}
} // namespace lsweeps
