#include <lsweeps/base/tensor.h>
#include <lsweeps/planning/refinement_planner.h>
#include <lsweeps/planning/terrain_planner.h>
#include <lsweeps/system/terrain.h>

#include <bitset>
#include <set>

namespace lsweeps
{
namespace
{
/// Local refinement may always add this many unknowns: they take a second or so.
constexpr std::array<double, 2> free_unknowns{3e5, 1.5e5};
/// It may add this many times as many for a thin layer, without which the results would be far off.
constexpr double allowance_for_thin_layers = 4;
/// Neighbours may differ by one level only, which adds cells to those that want halving.
constexpr double balance_factor = 1.5;
/// Modes in single precision cannot hold lines that crowd more than this.
constexpr int most_line_levels = 5;
/// The variation of the density across a cell that shows an interface; and
/// the share of that along an axis up to which the interface runs along it.
constexpr double least_interface = .01;
constexpr double flat_share = .6;
/// Refinement that adds too many cells is tried again at this share of its fineness, down to the least.
constexpr double fineness_step = .75;
constexpr double least_fineness = .1;
/// A stated refinement is counted only up to the most unknowns over this, since counting takes time.
constexpr double saving_of_count = 100;

/// Splits a block of base cells across its longest axis.
std::array<Box, 2> halves_of(const Box &numbers)
{
  int axis = 0;
  while (numbers.extent(axis) < numbers.longest_extent())
    ++axis;
  std::array<Box, 2> halves{numbers, numbers};
  halves[0].upper[axis] = halves[1].lower[axis] = std::floor(numbers.centre()[axis]);
  return halves;
}

Box all_numbers(const MeshPlan &plan)
{
  return {
      {0, 0, 0},
      {double(plan.base.cells_along(0)), double(plan.base.cells_along(1)), double(plan.base.cells_along(2))}};
}

/// Counts the cells that local refinement adds, and stops soon after `most`.
class AddedCells
{
public:
  AddedCells(const MeshPlan &plan, const Medium &medium, double most) : plan(plan), medium(medium), most(most)
  {
    if (plan.coarse)
      visit_mesh();
    else
      visit_block(all_numbers(plan));
  }

  double total = 0;
  int levels = 0;
  /// By the centre of the base cell, in numbers of cells.
  std::vector<std::pair<Point, double>> places;
  /// Per axis: the lines that would do instead.
  std::array<std::set<double>, 3> lines;

private:
  void visit_mesh()
  {
    for (const MeshElement &cell : plan.coarse->cells)
    {
      const double before = total;
      const CellMap map = plan.coarse->map_of(cell);
      visit_part(map, {{0, 0, 0}, {1, 1, plan.dim == 3 ? 1. : 0.}}, -plan.refinement.uniform_levels);
      if (total == before)
        continue;
      const Point centre = map.box().centre();
      places.emplace_back(Point{plan.base.number(0, centre[0]), plan.base.number(1, centre[1]),
                                plan.dim == 3 ? plan.base.number(2, centre[2]) : .5},
                          total - before);
    }
  }

  /// `part` lies in the reference cell. Below the level 0 it is halved in any case.
  void visit_part(const CellMap &map, const Box &part, int level)
  {
    Box box;
    for (int v = 0; v < 1 << plan.dim; ++v)
      box.extend(map.position({(v & 1) != 0 ? part.upper[0] : part.lower[0],
                               (v & 2) != 0 ? part.upper[1] : part.lower[1],
                               (v & 4) != 0 ? part.upper[2] : part.lower[2]}));
    if (total > most || level == LocalRefinement::most_levels ||
        !plan.refinement.local.may_halve_within(box, medium) ||
        (level >= 0 && !plan.refinement.local.wants_halving(box, medium, LocalRefinement::View::overview)))
      return;
    total += level < 0 ? 0 : cells_of_halving(level);
    for_each_half(part, plan.dim, [&](const Box &half) { visit_part(map, half, level + 1); });
  }

  double cells_of_halving(int level) const
  {
    return (level == 0 ? 1 : balance_factor) * ((1 << plan.dim) - 1);
  }

  void visit_block(const Box &numbers)
  {
    if (total > most || !plan.refinement.local.may_halve_within(plan.box_at(numbers), medium))
      return;
    if (numbers.longest_extent() == 1)
    {
      const double before = total;
      steep_axes = axes_across(plan.box_at(numbers));
      visit_cell(plan.box_at(numbers), 0);
      if (total > before)
        places.emplace_back(numbers.centre(), total - before);
      return;
    }
    for (const Box &half : halves_of(numbers))
      visit_block(half);
  }

  /// An interface that is nearly flat needs thin cells only across it. A source or a body needs them all
  /// round.
  std::bitset<3> axes_across(const Box &cell) const
  {
    const GridWindow &density = medium.mass_density().overview().minima;
    const SoftRegion *soft = medium.soft_region();
    // The mean variation of its logarithm along lines through a cube round the cell. The overview is coarse,
    // so that cube is twice as large.
    constexpr int n = 6;
    const double step = 2 * cell.longest_extent() / n;
    const Lattice samples{{n, n, plan.dim == 3 ? n : 1},
                          cell.centre() - step * (n - 1) / 2 * Point{1, 1, 1},
                          {step, step, step}};
    Point slopes{};
    for (std::size_t i = 0; i < product(samples.shape); ++i)
      for (int axis = 0; axis < plan.dim; ++axis)
      {
        Point before = samples.point(unflatten(i, samples.shape));
        Point after = before;
        before[axis] -= step / 2;
        after[axis] += step / 2;
        const double change =
            std::abs(std::log(density.value(after) / density.value(before))) +
            (soft != nullptr ? std::abs(soft->marks.value(after) - soft->marks.value(before)) : 0);
        slopes[axis] += change * n / double(product(samples.shape));
      }
    const double steepest = std::max({slopes[0], slopes[1], slopes[2]});
    const bool is_interface = steepest > least_interface && !plan.refinement.local.is_near_source(cell);
    std::bitset<3> axes;
    for (int axis = 0; axis < plan.dim; ++axis)
      axes[axis] = !is_interface || slopes[axis] > flat_share * steepest;
    return axes;
  }

  void visit_cell(const Box &cell, int level)
  {
    if (total > most || level == LocalRefinement::most_levels ||
        !plan.refinement.local.wants_halving(cell, medium, LocalRefinement::View::overview))
      return;
    levels = std::max(levels, level + 1);
    total += cells_of_halving(level);
    for (int axis = 0; axis < plan.dim; ++axis)
      if (steep_axes[axis] && cell.extent(axis) > cell.longest_extent() / 2)
        lines[axis].insert(cell.centre()[axis]);
    for_each_half(cell, plan.dim, [&](const Box &part) { visit_cell(part, level + 1); });
  }

  const MeshPlan &plan;
  const Medium &medium;
  double most;
  std::bitset<3> steep_axes;
};

/// Tells whether the lattice with these lines too has at most `most` cells; if so it becomes the plan's.
bool add_lines(MeshPlan &plan, const std::array<std::set<double>, 3> &added, double most)
{
  std::array<std::vector<double>, 3> lines = plan.base.lines;
  double cells = 1;
  for (int axis = 0; axis < plan.dim; ++axis)
  {
    lines[axis].insert(lines[axis].end(), added[axis].begin(), added[axis].end());
    sort_unique(lines[axis]);
    cells *= count(lines[axis]) - 1;
  }
  if (cells > most)
    return false;
  plan.base.lines = std::move(lines);
  plan.cells = cells;
  plan.refinement.refines_by_lines = true;
  return true;
}

/// Returns the middle of a base cell among the `numbers` that a thin layer cuts. Cells that a terrain bends
/// are taken as they would be without it.
std::optional<Point> find_thin_layer(const MeshPlan &plan, const SolidRegion &solids, const Box &numbers)
{
  const Box box = plan.box_at(numbers);
  if (solids.share_of(interior_of(box), SolidRegion::no_material) != SolidRegion::Share::part)
    return std::nullopt;
  if (numbers.longest_extent() == 1)
    return plan.domain.contains(box.centre()) && solids.has_thin_layer(box, plan.dim)
               ? std::optional(box.centre())
               : std::nullopt;
  const std::array<Box, 2> halves = halves_of(numbers);
  const std::optional<Point> first = find_thin_layer(plan, solids, halves[0]);
  return first ? first : find_thin_layer(plan, solids, halves[1]);
}

void refine_round(std::vector<NearSource> sources, MeshPlan &plan, const MediumAndMesh &model,
                  const MeshAims &aims)
{
  const Medium &medium = model.medium;
  plan.refinement.local = {aims.local_fineness,         plan.dim,           plan.degree,
                           plan.waves.omega / (2 * pi), std::move(sources), model.corners};
  if (plan.terrain)
  {
    for (NearSource &near : plan.refinement.local.sources)
      near.position = plan.terrain->level_of(near.position);
    plan.refinement.local.corners = corners_of_surface(plan, *medium.ground());
  }
  for (const Corner &corner : model.corners)
    plan.refinement.local.longest_corner =
        std::max(plan.refinement.local.longest_corner, corner.to[0] - corner.from[0]);
  // Materials change only on the faces of a mesh file, and layers on those of the terrain.
  plan.refinement.local.is_fitted =
      plan.terrain || (plan.coarse && (!model.mesh || !medium.wave_speed().materials().empty() ||
                                       !medium.mass_density().materials().empty()));
  const double per_cell = power(plan.degree, plan.dim);
  const bool is_stated = aims.added_cells == infinity;
  const std::optional<Point> thin_layer = plan.solids != nullptr && !plan.coarse
                                              ? find_thin_layer(plan, *plan.solids, all_numbers(plan))
                                              : std::nullopt;
  const double most = is_stated ? aims.most_unknowns / saving_of_count / per_cell
                                : std::max(aims.added_cells, thin_layer ? allowance_for_thin_layers : 0) *
                                      std::max(plan.cells, free_unknowns[plan.dim - 2] / per_cell);
  std::optional<AddedCells> counted(std::in_place, plan, medium, most);
  while (counted->total > most && !is_stated)
  {
    plan.refinement.local.fineness =
        plan.refinement.local.fineness < least_fineness ? 0 : plan.refinement.local.fineness * fineness_step;
    counted.emplace(plan, medium, most);
  }
  const double added = counted->total;
  plan.cells += added;
  plan.refinement.fineness = plan.refinement.local.fineness;
  if (plan.refinement.fineness == 0 || plan.refinement.local.is_fitted)
    plan.refinement.thin_layer = thin_layer;
  if (plan.is_box && plan.refinement.wavelength_levels == 0 && added <= most &&
      counted->levels <= most_line_levels &&
      add_lines(plan, counted->lines, aims.price_of_lattice * plan.cells))
    return;
  plan.refinement.added = {{plan.base.cells_along(0), plan.base.cells_along(1), plan.base.cells_along(2)},
                           counted->places};
  // The overview of a large grid may hide what it holds.
  const Property &density = medium.mass_density();
  if (added == 0 && (!density.grid() || density.grid()->shape == density.overview().minima.lattice().shape ||
                     !plan.refinement.local.may_halve_within(plan.domain, medium)))
    plan.refinement.local.fineness = 0;
}
} // namespace

void plan_local_refinement(MeshPlan &plan, const MediumAndMesh &model, const SurveyOutline &survey,
                           const MeshAims &aims)
{
  // The correction knows of no wall but a free surface.
  bool has_walls = false;
  for (int side = 0; side < 2 * plan.dim; ++side)
    has_walls = has_walls ||
                (plan.rim.layers[side].cells == 0 && !(plan.rim.free_surface && side == 2 * plan.dim - 2));
  if (plan.dim == 3 && plan.is_box && plan.refinement.wavelength_levels == 0 && !has_walls &&
      model.medium.is_level() && model.equation.has(Feature::near_fields))
  {
    // If the rest leaves a lattice, most receivers next to a source can be corrected instead.
    std::vector<NearSource> rest;
    std::copy_if(survey.near_sources.begin(), survey.near_sources.end(), std::back_inserter(rest),
                 [&](const NearSource &near)
                 {
                   return near.is_on_transducer ||
                          !model.equation.knows_near_field(plan, model.medium, near.position, near.distance);
                 });
    MeshPlan trial = plan;
    refine_round(rest, trial, model, aims);
    trial.refinement.corrects_near_fields = trial.is_lattice();
    if (trial.is_lattice() || rest.size() == survey.near_sources.size())
    {
      plan = std::move(trial);
      return;
    }
  }
  refine_round(survey.near_sources, plan, model, aims);
}
} // namespace lsweeps
