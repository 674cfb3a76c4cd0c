#include <lsweeps/base/settings.h>
#include <lsweeps/planning/absorbing_layers.h>
#include <lsweeps/planning/checks.h>
#include <lsweeps/planning/grid_lines.h>
#include <lsweeps/planning/mesh_planner.h>
#include <lsweeps/planning/refinement_planner.h>

namespace lsweeps
{
namespace
{
/// A layer that is thinner than this share of the domain comes from rounding.
constexpr double no_width = 1e-7;
/// A mesh with this many times the unknowns that are worth planning is refused before its cells are counted.
constexpr double hopeless_excess = 100;

double layer_width(const MeshPlan &plan, int side)
{
  const int axis = side / 2;
  const double width = side % 2 == 0 ? plan.domain.lower[axis] - plan.rim.outer.lower[axis]
                                     : plan.rim.outer.upper[axis] - plan.domain.upper[axis];
  return width > no_width * plan.domain.longest_extent() ? width : 0;
}

double mean_cell_size(const MeshPlan &plan)
{
  return std::pow(plan.rim.outer.extent(0) * plan.rim.outer.extent(1) *
                      (plan.dim == 3 ? plan.rim.outer.extent(2) : 1) / plan.cells,
                  1. / plan.dim);
}

/// The lines of a box mesh with about as many cells.
void add_stand_in_lines(MeshPlan &plan)
{
  for (int axis = 0; axis < plan.dim; ++axis)
  {
    const std::vector<double> inner = even_lines(plan.domain, axis, mean_cell_size(plan));
    std::vector<double> &lines = plan.base.lines[axis];
    lines.clear();
    for (int cells = plan.rim.layers[2 * axis].cells, i = cells; i > 0; --i)
      lines.push_back(inner.front() - layer_width(plan, 2 * axis) * i / cells);
    lines.insert(lines.end(), inner.begin(), inner.end());
    for (int cells = plan.rim.layers[2 * axis + 1].cells, i = 1; i <= cells; ++i)
      lines.push_back(inner.back() + layer_width(plan, 2 * axis + 1) * i / cells);
  }
}
} // namespace

MeshPlan plan_mesh_file(const Settings &settings, const MediumAndMesh &model, double frequency,
                        const SurveyOutline &survey, const MeshAims &aims)
{
  MeshPlan plan = empty_plan(settings, model.equation, model.medium, frequency);
  plan.is_box = false;
  plan.waves.largest_cell = settings.discretization.cell_size.value_or(infinity);
  CoarseMesh &coarse = plan.coarse.emplace(*model.coarse_mesh(settings));
  for (const auto &[id, condition] : conditions_of(settings.domain))
    if (const auto place = coarse.valued.find(id); place != coarse.valued.end())
      coarse.conditions[place->second] = condition;
  const Refinement refinement = settings.discretization.refinement;
  const bool follows = refinement == Refinement::wavelength || refinement == Refinement::fitted;
  const auto levels_of = [&](const MeshElement &cell)
  {
    const std::optional<double> listed = model.medium.speed_of(cell.group);
    const double local =
        listed ? *listed : model.medium.speeds().minima.range(coarse.box_of(cell.vertices)).low;
    return halvings(coarse.longest_edge(cell),
                    plan.waves.cell_size_for(follows ? local : plan.waves.speed_range[0]));
  };
  Range levels;
  double longest = 0;
  for (const MeshElement &cell : coarse.cells)
  {
    levels.extend(levels_of(cell));
    longest = std::max(longest, coarse.longest_edge(cell));
  }
  plan.refinement.uniform_levels = int(follows ? levels.low : levels.high);
  plan.refinement.wavelength_levels = follows ? int(levels.width()) + 1 : 0;
  if (const double unknowns = std::ldexp(count(coarse.cells) * double(power(plan.degree, plan.dim)),
                                         plan.dim * plan.refinement.uniform_levels);
      unknowns > hopeless_excess * aims.most_unknowns)
    refuse_unknowns(unknowns, frequency, model.medium);
  plan.refinement.longest_edge = std::ldexp(longest, -plan.refinement.uniform_levels);
  const double size =
      std::min(plan.refinement.longest_edge, plan.waves.cell_size_for(plan.waves.speed_range[0]));

  // The layer is as thick on all sides. More cells than were asked for make it finer, not wider.
  const LayerPlanner planner{plan, settings, model.medium, survey, aims};
  int wanted = 1;
  for (int side = 0; side < 2 * plan.dim; ++side)
    wanted = std::max(wanted, planner.layer(side, size).cells);
  const int layers = int(std::ceil(std::ldexp(wanted, -plan.refinement.uniform_levels)));
  if (coarse.rim && (coarse.rim->absorbs || survey.has_plane_waves))
  {
    plan.domain.ball = coarse.rim->ball;
    plan.rim.round_layer = planner.layer(1, size, wanted);
    plan.rim.round_width = wanted * size;
    coarse.add_round_layer(layers, plan.rim.round_width);
  }
  else
    coarse.add_layer(layers, wanted * size);
  for (const MeshElement &cell : coarse.cells)
  {
    plan.cells +=
        std::ldexp(1., plan.dim * std::max(plan.refinement.uniform_levels, follows ? levels_of(cell) : 0));
    for (const Index vertex : cell.vertices)
      plan.rim.outer.extend(coarse.vertices[vertex]);
  }
  for (int side = 0; side < 2 * plan.dim; ++side)
    if (layer_width(plan, side) > 0 && !plan.domain.ball)
      plan.rim.layers[side] = planner.layer(side, size, wanted);
  add_stand_in_lines(plan);
  if (plan.unknowns() <= aims.most_unknowns)
    plan_local_refinement(plan, model, survey, aims);
  return plan;
}

MeshPlan plan_own_mesh(const Settings &settings, const Equation &equation, const Medium &medium,
                       double frequency, const Box &outer, double cells)
{
  require(medium.ground() == nullptr && medium.soft_region() == nullptr,
          "Domain/Surface, Domain/Interfaces and Medium/Sound-soft below do not go with a mesh of the "
          "caller's own.");
  MeshPlan plan = empty_plan(settings, equation, medium, frequency);
  plan.is_box = false;
  plan.rim.outer = outer;
  plan.cells = cells;
  const std::vector<double> &strengths = settings.domain.absorbing_strength_by_side;
  const int thickness = std::max(1, int(std::round(layer_width(plan, 1) / mean_cell_size(plan))));
  for (int side = 0; side < 2 * plan.dim; ++side)
    if (const double width = layer_width(plan, side); width > 0)
      plan.rim.layers[side] = {
          thickness,
          strengths.empty() ? settings.domain.absorbing_strength.value_or(plan.smooth_strength(thickness))
                            : strengths[side],
          plan.smooth_shape(thickness, width / thickness)};
  add_stand_in_lines(plan);
  return plan;
}
} // namespace lsweeps
