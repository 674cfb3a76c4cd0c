#include <lsweeps/base/simd.h>
#include <lsweeps/planning/survey_outline.h>
#include <lsweeps/solver/near_field.h>
#include <lsweeps/survey/point_source.h>

namespace lsweeps
{
namespace
{
/// In cells from the source: the receivers that are corrected in any case.
constexpr int corrected_cells = 2;

} // namespace

MultiIndex NearField::index_of(const Point &point) const
{
  MultiIndex index{};
  for (int axis = 0; axis < 3; ++axis)
    index[axis] = std::clamp(int(plan.number(axis, point[axis])), 0, plan.cells_along(axis) - 1);
  return index;
}

bool NearField::covers(const Point &source, const Point &receiver) const
{
  for (int axis = 0; axis < 3; ++axis)
    if (!plan.corrects_near_fields ||
        (std::abs(plan.number(axis, source[axis]) - plan.number(axis, receiver[axis])) > corrected_cells &&
         std::abs(source[axis] - receiver[axis]) > plan.near_field_reach()))
      return false;
  return plan.near_field_is_known(medium, source, length(receiver - source));
}

const NearField::Window &NearField::window(int axis, const Point &source)
{
  const auto [first, end] = plan.near_field_window(medium, source, axis);
  if (const auto found = known.find({axis, first, end}); found != known.end())
    return found->second;
  const int cells = plan.cells_along(axis);
  const Element &element = system.cells.element;
  const double unit = 2 * pi / plan.middle_wavelength();
  std::vector<CellLine> lines;
  for (int i = first; i < end; ++i)
    lines.emplace_back(element, system.stretch, axis, Range{plan.lines[axis][i], plan.lines[axis][i + 1]},
                       unit);
  const Tail tail(plan.omega / plan.speed_range[1] / unit, plan.omega / plan.speed_range[0] / unit);
  const PatchAxis line(
      element,
      {lines,
       {first > 0 ? std::optional(tail) : std::nullopt, end < cells ? std::optional(tail) : std::nullopt}},
      std::vector<Complex>(lines.size() * element.n));
  return known.emplace(std::array{axis, first, end}, Window{first, line, AxisModes(line)}).first->second;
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
  // The rank that holds the source tells the others.
  const Element &element = system.cells.element;
  const Location location = locate_or_refuse(locator, {source}, 3, "source")[0];
  std::array<double, 9> figures{};
  if (location.cell != no_index)
  {
    const Cell own = system.cells[location.cell];
    Complex mean = 0;
    for (int q = 0; q < element.size; ++q)
      mean += element.weights[q] * mass_at(own, q) / value_at(own.stiffness, q);
    const Box &box = own.box;
    figures = {box.lower[0], box.lower[1], box.lower[2],
               box.upper[0], box.upper[1], box.upper[2],
               mean.real(),  mean.imag(),  stiffness_at_point(element, own, location.reference)};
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
  const FlushDenormals flush;
  const Element &element = system.cells.element;
  const std::array<float, 3> uniform{1, float(round.slowness_squared.real()),
                                     float(round.slowness_squared.imag())};
  Cell cell{round.box};
  cell.stiffness = {&uniform[0], 1};
  cell.mass = {&uniform[1], 1};
  cell.loss = {&uniform[2], 1};
  const Complex k = system.damped_omega() * std::sqrt(round.slowness_squared);
  const double unit = 2 * pi / plan.middle_wavelength();

  // The modes of the discrete field.
  std::array<const Window *, 3> windows{};
  Point reference{};
  for (int axis = 0; axis < 3; ++axis)
  {
    windows[axis] = &window(axis, source);
    reference[axis] = std::clamp((source[axis] - cell.box.lower[axis]) / cell.box.extent(axis), 0., 1.);
  }
  const auto map_of = [&](bool takes_loads)
  {
    const MultiIndex first = first_unknown(windows, cell);
    TensorMap map;
    for (int axis = 0; axis < 3; ++axis)
    {
      const AxisModes &modes = windows[axis]->modes;
      const int n = modes.values.rows;
      const auto entry = [&](int mode, int node)
      {
        const int i = first[axis] + node;
        return i < 0 || i >= n ? 0 : takes_loads ? modes.of_loads(mode, i) : modes.values(i, mode);
      };
      map[axis] = AxisMap(
          takes_loads ? ComplexMatrix(n, element.n, entry)
                      : ComplexMatrix(element.n, n, [&](int node, int mode) { return entry(mode, node); }));
    }
    return map;
  };
  Brick field = Brick::zeros(element.shape);
  const std::vector<Complex> load = system.sharpening.load(cell, point_load(system, cell, reference, firing));
  for (int i = 0; i < element.size; ++i)
    field.set(element.indices[i], std::complex<float>(load[i]));
  field = apply(map_of(true), field, false);
  std::array<std::vector<std::complex<float>>, 3> eigenvalues;
  for (int axis = 0; axis < 3; ++axis)
    for (const Complex value : windows[axis]->modes.eigenvalues)
      eigenvalues[axis].emplace_back(value - (axis == 0 ? k * k / (unit * unit) : 0));
  divide_by_sums(field, {eigenvalues[0], eigenvalues[1], eigenvalues[2]});

  const auto green = [&](const Point &from, const Point &to)
  { return std::exp(Complex(0, length(to - from)) * k) / (4 * pi * length(to - from)); };
  const bool has_image = plan.free_surface && windows[2]->first_cell == 0;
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
  const double wavelength = std::min(2 * pi * plan.speed_range[0] / plan.omega, plan.domain.longest_extent());
  std::map<Index, std::vector<Complex>> sharp;
  for (std::size_t r = 0; r < receivers.size(); ++r)
    if (const Location &at = locations[r];
        at.cell != no_index && covers(source, receivers[r]) &&
        length(receivers[r] - source) > coincident_wavelengths * wavelength)
    {
      std::vector<Complex> &values = sharp[at.cell];
      if (values.empty())
      {
        cell.box = system.cells.box(at.cell);
        const Brick nodal = apply(map_of(false), field, true);
        for (const MultiIndex &node : element.indices)
          values.push_back(unit * Complex(nodal[node]));
        values = system.sharpening.sharpen(cell, values);
      }
      result[r] =
          (exact(receivers[r]) - system.sharpening.value(values, at.reference)) /
          std::sqrt(round.stiffness * stiffness_at_point(element, system.cells[at.cell], at.reference));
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
