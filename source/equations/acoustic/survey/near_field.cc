#include <lsweeps/base/components.h>
#include <lsweeps/equations/acoustic/survey/near_field.h>
#include <lsweeps/equations/acoustic/survey/near_field_window.h>
#include <lsweeps/equations/acoustic/survey/point_source.h>

namespace lsweeps
{
namespace
{
/// In cells from the source: the receivers that are corrected in any case.
constexpr int corrected_cells = 2;
/// The same for receivers within a cell of an axis through the source. The DoFs across that axis cannot
/// follow the field's decay along it, so the error there is far larger, and falls by only about the degree
/// from cell to cell.
constexpr int corrected_cells_on_axis = 5;
/// So far off, the speed at the source stands for the true one only if that varies by less than this factor
/// on the way. Cells that suit faster waves would not resolve the source's own.
constexpr double speed_ratio_on_axis = 1.02;
/// The ray is taken to grow as the root of the density, which is a quarter off at a jump by this factor.
constexpr double density_ratio_on_axis = 4;
/// Along one axis: the sum of the sizes of the modes' parts in a nodal value. Rounding errors grow as its
/// cube.
constexpr double most_cancellation = 5e3;

/// The uniform medium whose error is taken for the true one's.
enum class StandIn
{
  /// It has the speed at the source.
  local,
  /// It has the highest speed of the model, which every cell resolves. Only the ray of the source's highest
  /// wavenumbers is then in error, and that does not depend on the speed.
  fastest
};

std::optional<StandIn> stand_in_for(const MeshPlan &plan, const Medium &medium, const Point &source,
                                    const Point &receiver)
{
  if (!plan.refinement.corrects_near_fields)
    return std::nullopt;
  Point cells{};
  bool is_near = true;
  for (int axis = 0; axis < 3; ++axis)
  {
    cells[axis] = std::abs(plan.base.number(axis, source[axis]) - plan.base.number(axis, receiver[axis]));
    is_near = is_near && (cells[axis] <= corrected_cells ||
                          std::abs(source[axis] - receiver[axis]) <= near_field_reach(plan));
  }
  std::sort(cells.begin(), cells.end());
  const bool is_on_ray = cells[1] <= 1 && cells[2] <= corrected_cells_on_axis;
  Box way;
  way.extend(source);
  way.extend(receiver);
  if (!(is_near || is_on_ray) || (medium.soft_region() != nullptr && medium.soft_region()->may_touch(way)))
    return std::nullopt;
  const auto ratio_on_way = [&](const Property &property)
  {
    const Range range = property.overview().range(way);
    return range.high / range.low;
  };
  if ((is_near || (is_on_ray && ratio_on_way(medium.wave_speed()) < speed_ratio_on_axis)) &&
      near_field_is_known(plan, medium, source, length(receiver - source)))
    return StandIn::local;
  if (is_on_ray && cells[2] > 1 && ratio_on_way(medium.mass_density()) < density_ratio_on_axis &&
      near_field_fits(plan, medium, source))
    return StandIn::fastest;
  return std::nullopt;
}
} // namespace

MultiIndex NearField::index_of(const Point &point) const
{
  MultiIndex index{};
  for (int axis = 0; axis < 3; ++axis)
    index[axis] = std::clamp(int(plan.base.number(axis, point[axis])), 0, plan.base.cells_along(axis) - 1);
  return index;
}

bool NearField::covers(const Point &source, const Point &receiver) const
{
  return stand_in_for(plan, medium, source, receiver).has_value();
}

NearField::Window NearField::make_window(int axis, int first, int end) const
{
  const Element &element = system.element;
  const double unit = 2 * pi / plan.waves.middle_wavelength();
  std::vector<CellLine> lines;
  for (int i = first; i < end; ++i)
    lines.emplace_back(element, system.stretch, axis,
                       Range{plan.base.lines[axis][i], plan.base.lines[axis][i + 1]}, unit);
  const Tail tail(plan.waves.omega / plan.waves.speed_range[1] / unit,
                  plan.waves.omega / plan.waves.speed_range[0] / unit);
  const PatchAxis line(element,
                       {lines,
                        {first > 0 ? std::optional(tail) : std::nullopt,
                         end < plan.base.cells_along(axis) ? std::optional(tail) : std::nullopt}},
                       std::vector<Complex>(lines.size() * element.n));
  Window window{first, line, AxisModes(line)};

  // The modes of a thick layer cancel each other within the domain, beyond what even double precision holds.
  // A tail then takes the place of its outer cells.
  const int begin_inside = std::max(first, plan.rim.layers[2 * axis].cells);
  const int end_inside = std::min(end, plan.base.cells_along(axis) - plan.rim.layers[2 * axis + 1].cells);
  double cancellation = 0;
  for (int i = std::max(0, line.unknown_of((begin_inside - first) * plan.degree));
       i <= line.unknown_of((end_inside - first) * plan.degree); ++i)
  {
    double sum = 0;
    for (int mode = 0; mode < line.unknowns(); ++mode)
      sum += std::abs(window.modes.values(i, mode) * window.modes.of_values(mode, i));
    cancellation = std::max(cancellation, sum);
  }
  if (cancellation <= most_cancellation || (first == begin_inside && end == end_inside))
    return window;
  const int thickest = std::max(begin_inside - first, end - end_inside);
  return make_window(axis, std::max(first, begin_inside - thickest + 1),
                     std::min(end, end_inside + thickest - 1));
}

const NearField::Window &NearField::window(int axis, const Point &source, const std::vector<Point> &receivers)
{
  int cells = corrected_cells;
  for (const Point &receiver : receivers)
    if (const int way = std::abs(index_of(receiver)[axis] - index_of(source)[axis]);
        way <= corrected_cells_on_axis)
      cells = std::max(cells, way);
  const auto [first, end] = near_field_window(plan, medium, source, axis, cells + 1);
  return window(axis, first, end);
}

const NearField::Window &NearField::window(int axis, int first, int end)
{
  const auto found = known.find({axis, first, end});
  return (found != known.end()
              ? found
              : known.emplace(std::array{axis, first, end}, make_window(axis, first, end)).first)
      ->second;
}

MultiIndex NearField::first_unknown(const std::array<const Window *, 3> &windows, const Cell &cell) const
{
  MultiIndex first = index_of(cell.box.centre());
  for (int axis = 0; axis < 3; ++axis)
    first[axis] = windows[axis]->axis.unknown_of((first[axis] - windows[axis]->first_cell) * plan.degree);
  return first;
}

std::optional<NearField::Surroundings> NearField::surroundings(const Point &source,
                                                               const std::vector<Point> &receivers) const
{
  if (std::none_of(receivers.begin(), receivers.end(), [&](const Point &at) { return covers(source, at); }))
    return std::nullopt;
  return surroundings(source);
}

NearField::Surroundings NearField::surroundings(const Point &source) const
{
  // The rank that holds the source tells the others.
  const Element &element = system.element;
  const Location location = locate_or_refuse(locator, {source}, 3, "source")[0];
  std::array<double, 9> figures{};
  if (location.cell != no_index)
  {
    const Cell own = system.cells[location.cell];
    Complex mean = 0;
    for (int q = 0; q < element.size; ++q)
      mean += element.weights[q] * compressibility_at(own, q) / value_at(inverse_density_of(own), q);
    const Box &box = own.box;
    figures = {box.lower[0], box.lower[1], box.lower[2],
               box.upper[0], box.upper[1], box.upper[2],
               mean.real(),  mean.imag(),  inverse_density_at(element, own, location.reference)};
  }
  system.comm.reduce(figures, MPI_SUM);
  return Surroundings{location,
                      {{figures[0], figures[1], figures[2]}, {figures[3], figures[4], figures[5]}},
                      {figures[6], figures[7]},
                      figures[8]};
}

std::vector<Complex> NearField::correction(const Point &source, const Firing &firing,
                                           const Surroundings &round, const std::vector<Point> &receivers,
                                           const std::vector<Location> &locations)
{
  // A monopole on a free surface sends nothing out.
  if (plan.rim.free_surface && source[2] <= plan.domain.lower[2] && !firing.dipole)
    return std::vector<Complex>(receivers.size());
  const Firing as_dipole{firing.weight * (firing.is_force ? round.inverse_density : 1), firing.delay,
                         firing.dipole};
  std::vector<std::optional<StandIn>> stand_ins(receivers.size());
  std::transform(receivers.begin(), receivers.end(), stand_ins.begin(),
                 [&](const Point &receiver) { return stand_in_for(plan, medium, source, receiver); });
  std::vector<Complex> result(receivers.size());
  for (const StandIn stand_in : {StandIn::local, StandIn::fastest})
  {
    std::vector<std::size_t> chosen;
    std::vector<Point> points;
    std::vector<Location> places;
    for (std::size_t r = 0; r < receivers.size(); ++r)
      if (stand_ins[r] == stand_in)
      {
        chosen.push_back(r);
        points.push_back(receivers[r]);
        places.push_back(locations[r]);
      }
    if (chosen.empty())
      continue;
    Surroundings uniform = round;
    if (stand_in == StandIn::fastest)
      uniform.slowness_squared = 1 / (plan.waves.speed_range[1] * plan.waves.speed_range[1]);
    const std::vector<Complex> errors = correction_if_uniform(source, as_dipole, uniform, points, places);
    for (std::size_t i = 0; i < chosen.size(); ++i)
      result[chosen[i]] = errors[i];
  }
  return result;
}

std::vector<Complex> NearField::correction_if_uniform(const Point &source, const Firing &firing,
                                                      const Surroundings &round,
                                                      const std::vector<Point> &receivers,
                                                      const std::vector<Location> &locations)
{
  const Element &element = system.element;
  const std::array<float, 3> uniform{1, float(round.slowness_squared.real()),
                                     float(round.slowness_squared.imag())};
  Cell cell{round.box};
  inverse_density_of(cell) = {&uniform[0], 1};
  compressibility_of(cell) = {&uniform[1], 1};
  loss_of(cell) = {&uniform[2], 1};
  const Complex k = system.damped_omega() * std::sqrt(round.slowness_squared);
  const double unit = 2 * pi / plan.waves.middle_wavelength();

  // The modes of the discrete field.
  std::array<const Window *, 3> windows{};
  Point reference{};
  for (int axis = 0; axis < 3; ++axis)
  {
    windows[axis] = &window(axis, source, receivers);
    reference[axis] = std::clamp((source[axis] - cell.box.lower[axis]) / cell.box.extent(axis), 0., 1.);
  }
  // [node][mode] for loads, and [mode][node] for values, on the present cell.
  const auto map_of = [&](int axis, bool takes_loads)
  {
    const AxisModes &modes = windows[axis]->modes;
    const int n = modes.values.rows;
    const auto entry = [&, first = first_unknown(windows, cell)[axis]](int node, int mode)
    {
      const int i = first + node;
      return i < 0 || i >= n ? 0 : takes_loads ? modes.of_loads(mode, i) : modes.values(i, mode);
    };
    return takes_loads ? ComplexMatrix(element.n, n, entry) : transposed(ComplexMatrix(element.n, n, entry));
  };
  ComplexMatrix field;
  field.entries = system.sharpening.load(cell, point_load(system, cell, reference, firing));
  for (const int axis : {2, 1})
    field = transposed(along_slowest(std::move(field), map_of(axis, true)));
  // Its axes are now y, z and, slowest, x.
  field = along_slowest(std::move(field), map_of(0, true));
  auto mode = field.entries.begin();
  for (const Complex x : windows[0]->modes.eigenvalues)
    for (const Complex z : windows[2]->modes.eigenvalues)
    {
      const Complex rest = x + z - k * k / (unit * unit);
      for (const Complex y : windows[1]->modes.eigenvalues)
        *mode++ *= unit / std::norm(rest + y) * std::conj(rest + y);
    }
  std::map<double, ComplexMatrix> slabs;

  const auto green = [&](const Point &from, const Point &to)
  { return std::exp(Complex(0, length(to - from)) * k) / (4 * pi * length(to - from)); };
  const bool has_image = plan.rim.free_surface && windows[2]->first_cell == 0;
  const std::vector<Pole> poles = poles_of(firing, system.damped_omega(), cell.box.longest_extent());
  const auto exact = [&](const Point &at)
  {
    const Point image{at[0], at[1], 2 * plan.domain.lower[2] - at[2]};
    Complex sum = 0;
    for (const auto &[offset, weight] : poles)
      sum += weight * (green(offset, at - source) - (has_image ? green(offset, image - source) : 0));
    return sum;
  };
  std::vector<Complex> result(receivers.size());
  const double wavelength =
      std::min(2 * pi * plan.waves.speed_range[0] / plan.waves.omega, plan.domain.longest_extent());
  std::map<Index, std::vector<Complex>> sharp;
  for (std::size_t r = 0; r < receivers.size(); ++r)
    if (const Location &at = locations[r];
        at.cell != no_index && (!at.is_on_soft_face || is_motion(at.component)) &&
        length(receivers[r] - source) > coincident_wavelengths * wavelength)
    {
      std::vector<Complex> &values = sharp[at.cell];
      if (values.empty())
      {
        cell.box = system.cells.box(at.cell);
        ComplexMatrix &slab = slabs[cell.box.lower[0]];
        if (slab.entries.empty())
          slab = transposed(field * map_of(0, false));
        const ComplexMatrix nodal =
            along_slowest(transposed(along_slowest(slab, map_of(2, false))), map_of(1, false));
        for (const MultiIndex &node : element.indices)
          values.push_back(nodal(node[2] + element.n * node[0], node[1]));
        values = system.sharpening.sharpen(cell, values);
      }
      const Box &box = system.cells.box(at.cell);
      for (const auto &[offset, weight] : poles_of(firing_of(at.component, 3, system.damped_omega()),
                                                   system.damped_omega(), box.longest_extent()))
      {
        const Point shift{offset[0] / box.extent(0), offset[1] / box.extent(1), offset[2] / box.extent(2)};
        result[r] +=
            weight * (exact(receivers[r] + offset) - system.sharpening.value(values, at.reference + shift));
      }
      const double inverse_density = inverse_density_at(element, system.cells[at.cell], at.reference);
      result[r] *= (is_motion(at.component) ? inverse_density : 1) /
                   std::sqrt(round.inverse_density * inverse_density);
    }
  return result;
}

void NearField::correct(const Source &source, const std::vector<Point> &receivers,
                        const std::vector<Location> &locations, std::vector<Complex> &values)
{
  std::vector<Complex> sum;
  for (std::size_t i = 0; i < source.points.size(); ++i)
    if (const std::optional<Surroundings> round = surroundings(source.points[i], receivers))
    {
      const std::vector<Complex> part =
          correction(source.points[i], source.firing(i), *round, receivers, locations);
      sum.resize(values.size());
      std::transform(sum.begin(), sum.end(), part.begin(), sum.begin(), std::plus<>());
    }
  if (sum.empty())
    return;
  system.comm.sum_each(sum);
  std::transform(sum.begin(), sum.end(), values.begin(), values.begin(), std::plus<>());
}
} // namespace lsweeps
