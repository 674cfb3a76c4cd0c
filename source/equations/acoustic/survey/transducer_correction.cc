#include <lsweeps/base/components.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/equations/acoustic/cell_medium.h>
#include <lsweeps/equations/acoustic/survey/near_field_window.h>
#include <lsweeps/equations/acoustic/survey/point_source.h>
#include <lsweeps/equations/acoustic/survey/transducer_correction.h>
#include <lsweeps/survey/sheet.h>

namespace lsweeps
{
namespace
{
/// A cell is corrected if it comes nearer to an element than this share of a cell's usual size.
constexpr double corrected_reach = .6;
/// The work of a window grows with the fourth power of its nodes along an axis.
constexpr int most_window_nodes = 300;

Box box_round(const Sheet &sheet, double margin)
{
  Box box;
  for (const Point &point : sheet.outline())
    box.extend(point);
  return {box.lower - Point{margin, margin, margin}, box.upper + Point{margin, margin, margin}};
}

/// Returns the first and one past the last cell along `axis` on which the discrete field of sources in `box`
/// is computed.
std::array<int, 2> window_round(const Box &box, const MeshPlan &plan, const Medium &medium, int axis)
{
  constexpr int least_cells = 2;
  return {near_field_window(plan, medium, box.lower, axis, least_cells)[0],
          near_field_window(plan, medium, box.upper, axis, least_cells)[1]};
}

/// Projects onto the two in turn, from the middle of the box.
double distance_between(const Sheet &sheet, const Box &box)
{
  constexpr int turns = 4;
  Point point = box.centre();
  for (int turn = 0; turn < turns; ++turn)
    point = box.nearest(sheet.nearest(point));
  return sheet.distance_to(point);
}

/// Applies one map along each axis of a tensor whose first axis runs fastest.
std::vector<Complex> along_all_axes(std::vector<Complex> entries,
                                    const std::function<ComplexMatrix(int)> &map_of)
{
  ComplexMatrix tensor;
  tensor.entries = std::move(entries);
  for (const int axis : {2, 1, 0})
    tensor = transposed(along_slowest(std::move(tensor), map_of(axis)));
  return std::move(tensor.entries);
}

/// The medium on a transducer, as its cells have it.
struct SheetMedium
{
  Complex slowness_squared;
  double inverse_density;
};

/// Collective. Returns the means over the surface.
SheetMedium medium_on(const Sheet &sheet, const WaveSystem &system, const Locator &locator)
{
  const std::vector<Sheet::Patch> patches = sheet.patches();
  std::vector<Point> points(patches.size());
  std::transform(patches.begin(), patches.end(), points.begin(), std::mem_fn(&Sheet::Patch::position));
  const std::vector<Location> locations = locate_or_refuse(locator, points, 3, "transducer's point");
  std::array<Complex, 3> sums{};
  auto &[area, compressibility, inverse_density] = sums;
  for (std::size_t i = 0; i < patches.size(); ++i)
    if (const Location &at = locations[i]; at.cell != no_index)
    {
      const Cell cell = system.cells[at.cell];
      area += patches[i].area;
      compressibility +=
          patches[i].area * system.element.interpolate(system.element.quadrature, at.reference,
                                                       [&](int q) { return compressibility_at(cell, q); });
      inverse_density += patches[i].area * inverse_density_at(system.element, cell, at.reference);
    }
  system.comm.sum_each(sums);
  return {compressibility / inverse_density, (inverse_density / area).real()};
}
} // namespace

MultiIndex TransducerCorrection::Block::nodes(int degree) const
{
  MultiIndex shape{};
  for (int axis = 0; axis < 3; ++axis)
    shape[axis] = (last[axis] + 1 - first[axis]) * degree + 1;
  return shape;
}

std::size_t TransducerCorrection::Block::place(const MultiIndex &cell, const MultiIndex &node,
                                               int degree) const
{
  MultiIndex index{};
  for (int axis = 0; axis < 3; ++axis)
    index[axis] = (cell[axis] - first[axis]) * degree + node[axis];
  return flatten(index, nodes(degree));
}

bool TransducerCorrection::serves(const Source &source, const NearField &near_field)
{
  const MeshPlan &plan = near_field.plan;
  if (source.transducers.empty() || !plan.refinement.corrects_near_fields || !plan.has_distinct_modes())
    return false;
  for (const Transducer &element : source.transducers)
  {
    const Box box = box_round(Sheet(element, 3, Geometry::cartesian), 0);
    if (const SoftRegion *soft = near_field.medium.soft_region(); soft != nullptr && soft->may_touch(box))
      return false;
    for (int axis = 0; axis < 3; ++axis)
      if (const auto [first, end] = window_round(box, plan, near_field.medium, axis);
          (end - first) * plan.degree > most_window_nodes)
        return false;
  }
  return true;
}

TransducerCorrection::TransducerCorrection(const Source &source, const Sampler &sampler,
                                           NearField &near_field)
    : near_field(near_field), system(near_field.system), plan(near_field.plan)
{
  std::map<MultiIndex, Index> home;
  for (const Index number : system.home)
    if (const Point centre = system.cells.box(number).centre(); system.domain.contains(centre))
      home.emplace(near_field.index_of(centre), number);
  for (const Transducer &element : source.transducers)
    add_element(element, sampler, home);
  for (auto &[number, cell] : covered)
    cell.discrete = system.sharpening.sharpen(system.cells[number], cell.discrete);
}

TransducerCorrection::Block TransducerCorrection::block_of(const Box &box) const
{
  const Box inside = interior_of(plan.domain);
  return {near_field.index_of(inside.nearest(box.lower)), near_field.index_of(inside.nearest(box.upper))};
}

void TransducerCorrection::add_element(const Transducer &element, const Sampler &sampler,
                                       const std::map<MultiIndex, Index> &home)
{
  const Sheet sheet(element, 3, Geometry::cartesian);
  const int degree = plan.degree;
  const std::vector<MultiIndex> &nodes = system.element.indices;
  const SheetMedium medium = medium_on(sheet, system, sampler.locator);
  const Complex omega = system.damped_omega();
  const Complex slowness = std::sqrt(medium.slowness_squared);
  const double cell_size = plan.waves.cell_size_for(1 / slowness.real());

  // The outline may miss the rim's extremes by a thousandth of the diameter.
  constexpr double slack = 2e-3;
  const Block loaded = block_of(box_round(sheet, slack * element.diameter));
  std::vector<Complex> loads(product(loaded.nodes(degree)));
  Source alone;
  alone.transducers = {element};
  sampler.load_source(alone,
                      [&](const Cell &cell, const std::vector<Complex> &load)
                      {
                        const MultiIndex index = near_field.index_of(cell.box.centre());
                        for (std::size_t i = 0; i < nodes.size(); ++i)
                          loads.at(loaded.place(index, nodes[i], degree)) += load[i];
                      });
  system.comm.sum_each(loads);

  const double reach = std::min(corrected_reach * cell_size, near_field_reach(plan));
  const Block wanted = block_of(box_round(sheet, reach));
  std::vector<std::pair<MultiIndex, Index>> cells;
  const MultiIndex shape{wanted.last[0] + 1 - wanted.first[0], wanted.last[1] + 1 - wanted.first[1],
                         wanted.last[2] + 1 - wanted.first[2]};
  for (std::size_t i = 0; i < product(shape); ++i)
  {
    const MultiIndex step = unflatten(i, shape);
    if (const auto found =
            home.find({wanted.first[0] + step[0], wanted.first[1] + step[1], wanted.first[2] + step[2]});
        found != home.end() && distance_between(sheet, system.cells.box(found->second)) <= reach)
      cells.emplace_back(*found);
  }
  if (cells.empty())
    return;

  std::array<const NearField::Window *, 3> windows{};
  double longest_cell = cell_size;
  for (int axis = 0; axis < 3; ++axis)
  {
    const auto [first, end] = window_round(box_round(sheet, 0), plan, near_field.medium, axis);
    windows[axis] = &near_field.window(axis, first, end);
    for (int i = first; i < end; ++i)
      longest_cell = std::max(longest_cell, plan.base.lines[axis][i + 1] - plan.base.lines[axis][i]);
  }
  // Cells that suit a faster medium nearby would reflect the element's own waves. The uniform medium is then
  // as fast, which hardly changes the error at the kink.
  const Complex wavenumber = omega * slowness * cell_size / longest_cell;
  const std::vector<Complex> values = discrete_field(std::move(loads), loaded, wanted, windows, wavenumber);
  const double root = 1 / std::sqrt(medium.inverse_density);
  for (const auto &[index, number] : cells)
  {
    CoveredCell &cell = covered[number];
    cell.elements.push_back(exact.size());
    cell.discrete.resize(nodes.size());
    for (std::size_t i = 0; i < nodes.size(); ++i)
      cell.discrete[i] += root * values[wanted.place(index, nodes[i], degree)];
  }
  exact.push_back({{element, wavenumber},
                   root * strength_of(element, omega),
                   plan.rim.free_surface && windows[2]->first_cell == 0});
}

std::vector<Complex>
TransducerCorrection::discrete_field(std::vector<Complex> loads, const Block &loaded, const Block &wanted,
                                     const std::array<const NearField::Window *, 3> &windows,
                                     Complex wavenumber) const
{
  // These are [node][mode] for loads, and [mode][node] for values. A fixed node has neither.
  const auto map_of = [&](int axis, const Block &block, bool takes_loads)
  {
    const NearField::Window &window = *windows[axis];
    const int modes = window.modes.values.rows;
    const int first = window.axis.unknown_of((block.first[axis] - window.first_cell) * plan.degree);
    const ComplexMatrix map(block.nodes(plan.degree)[axis], modes,
                            [&](int node, int mode)
                            {
                              const int i = first + node;
                              return i < 0 || i >= modes ? 0
                                     : takes_loads       ? window.modes.of_loads(mode, i)
                                                         : window.modes.values(i, mode);
                            });
    return takes_loads ? map : transposed(map);
  };
  std::vector<Complex> field =
      along_all_axes(std::move(loads), [&](int axis) { return map_of(axis, loaded, true); });
  const double unit = 2 * pi / plan.waves.middle_wavelength();
  auto mode = field.begin();
  for (const Complex z : windows[2]->modes.eigenvalues)
    for (const Complex y : windows[1]->modes.eigenvalues)
    {
      const Complex rest = y + z - wavenumber * wavenumber / (unit * unit);
      for (const Complex x : windows[0]->modes.eigenvalues)
        *mode++ *= unit / std::norm(rest + x) * std::conj(rest + x);
    }
  return along_all_axes(std::move(field), [&](int axis) { return map_of(axis, wanted, false); });
}

bool TransducerCorrection::covers(const Point & /*point*/, const Location &location) const
{
  return covered.count(location.cell) > 0 &&
         (is_along_axis(location.component) ||
          (location.component == Component::p && !location.is_on_soft_face));
}

Complex TransducerCorrection::correction(const Point &point, const Location &location) const
{
  const CoveredCell &own = covered.at(location.cell);
  const Cell cell = system.cells[location.cell];
  const Box &box = cell.box;
  const Complex omega = system.damped_omega();
  Complex sum = 0;
  for (const auto &[offset, weight] :
       poles_of(firing_of(location.component, 3, omega), omega, box.longest_extent()))
  {
    const Point at = point + offset;
    for (const std::size_t element : own.elements)
    {
      const auto &[integral, factor, has_image] = exact[element];
      sum += weight * factor *
             (integral(at) - (has_image ? integral({at[0], at[1], 2 * plan.domain.lower[2] - at[2]}) : 0));
    }
    const Point shift{offset[0] / box.extent(0), offset[1] / box.extent(1), offset[2] / box.extent(2)};
    sum -= weight * system.sharpening.value(own.discrete, location.reference + shift);
  }
  // Next to a jump the interpolated density may overshoot.
  const Span<const float> known = inverse_density_of(cell);
  const double inverse_density =
      std::max<double>(inverse_density_at(system.element, cell, location.reference),
                       *std::min_element(known.begin(), known.end()));
  return sum * (is_motion(location.component) ? inverse_density : 1) / std::sqrt(inverse_density);
}

std::vector<Complex> TransducerCorrection::at(const std::vector<Point> &points,
                                              const std::vector<Location> &locations)
{
  constexpr std::size_t points_per_task = 256;
  std::vector<Complex> result(points.size());
  parallel_ranges(points.size(), points_per_task,
                  [&](std::size_t begin, std::size_t end)
                  {
                    for (std::size_t i = begin; i < end; ++i)
                      result[i] = correction(points[i], locations[i]);
                  });
  return result;
}
} // namespace lsweeps
