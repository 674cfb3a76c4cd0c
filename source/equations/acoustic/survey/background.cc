#include <lsweeps/base/errors.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/equations/acoustic/cell_medium.h>
#include <lsweeps/equations/acoustic/survey/background.h>

namespace lsweeps
{
namespace
{
/// Coefficients that differ by less than this share count as equal.
constexpr double likeness = 1e-4;
/// A direction with a smaller vertical part runs along the layers.
constexpr double least_dip = 1e-6;
/// The phase of one step of the vertical integration, which keeps its error under 1e-7 per radian.
constexpr double radians_per_step = .05;

/// The factor Z(z) and its flux Z' / rho.
using DepthState = std::array<Complex, 2>;

/// Z and Z' at evenly spaced depths within one segment, each still to be multiplied by exp(`growth`).
struct DepthTable
{
  /// Interpolates by Hermite's cubics.
  DepthState at(double z) const
  {
    const double step = depths.width() / (count(nodes) - 1);
    const int i = std::clamp(int((z - depths.low) / step), 0, count(nodes) - 2);
    const double t = (z - depths.low) / step - i;
    const Complex first = step * nodes[i][1];
    const Complex rise = nodes[i + 1][0] - nodes[i][0];
    const Complex third = first + step * nodes[i + 1][1] - 2. * rise;
    const Complex second = rise - first - third;
    return {nodes[i][0] + t * (first + t * (second + t * third)),
            (first + t * (2. * second + 3 * t * third)) / step};
  }

  Range depths;
  std::vector<DepthState> nodes;
  double growth = 0;
};

/// Returns the root that travels or decays away from the layers, also if a loss has made `squared` complex.
Complex outgoing_root(Complex squared)
{
  const Complex root = std::sqrt(squared);
  return root.real() + root.imag() < 0 ? -root : root;
}

std::array<double, 3> figures_of(const Background::Values &values)
{
  return {values.along, values.mass.real(), values.mass.imag()};
}

Background::Values values_at_point(const Cell &cell, int q, int z)
{
  const Matrix tensor = inverse_density_tensor(cell, q);
  return {tensor[0][0], tensor[z][z], compressibility_at(cell, q)};
}

bool is_in_layer(const WaveSystem &system, const Cell &cell)
{
  return !system.domain.contains(cell.box.centre());
}
} // namespace

Background::Background(const WaveSystem &system, const MeshPlan &plan)
    : system(system), z(system.element.dim - 1)
{
  if (find_uniform_medium())
    return;
  if (system.domain.ball)
    throw InputError(
        "Survey: within a radial PML, a plane wave or a far field needs one medium all round the "
        "domain's edge, and no wall there. For a sea bed, use a mesh whose outer boundary is a box.");
  for (int side = system.is_axisymmetric() ? 1 : 0; side < 2 * z; ++side)
    if (plan.rim.layers[side].cells == 0)
      throw InputError(
          "Survey: a plane wave or a far field needs an absorbing layer (PML) on all sides but the "
          "top and the bottom. A round edge can be listed under Absorbing boundaries.");
  gather_column(plan);
  check_against_column();
}

bool Background::find_uniform_medium()
{
  // The greatest of each coefficient and of its negative, over the PML.
  std::array<double, 6> greatest{-infinity, -infinity, -infinity, -infinity, -infinity, -infinity};
  Box layer;
  bool is_open = true;
  for (const Index number : system.home)
    if (const Cell cell = system.cells[number]; is_in_layer(system, cell))
    {
      is_open = is_open && cell.boundary.empty() && penalty_of(cell).empty();
      layer.extend(cell.box.centre());
      for (int q = 0; q < system.element.size; ++q)
        for (int k = 0; k < 6; ++k)
          greatest[k] =
              std::max(greatest[k], (k < 3 ? 1 : -1) * figures_of(values_at_point(cell, q, z))[k % 3]);
    }
  system.comm.reduce(greatest, MPI_MAX);
  system.comm.reduce(layer.lower, MPI_MIN);
  system.comm.reduce(layer.upper, MPI_MAX);
  for (int axis = 0; axis <= z && !system.domain.ball; ++axis)
    is_open = is_open &&
              (layer.lower[axis] < system.domain.lower[axis] || (axis == 0 && system.is_axisymmetric())) &&
              layer.upper[axis] > system.domain.upper[axis];
  bool is_uniform = true;
  for (int k = 0; k < 3; ++k)
    is_uniform = is_uniform && greatest[k] + greatest[k + 3] <= likeness * std::abs(greatest[std::min(k, 1)]);
  ends.fill({{greatest[0], greatest[0], {greatest[1], greatest[2]}}, {}});
  return !system.comm.any(!is_open) && is_uniform;
}

void Background::gather_column(const MeshPlan &plan)
{
  const Element &element = system.element;
  struct Entry
  {
    Segment segment;
    std::array<std::optional<BoundaryCondition>, 2> walls;
  };
  std::map<int, std::vector<Entry>> own{{0, {}}};
  for (const Index number : system.home)
  {
    // The line runs just outside the domain's upper corner in x and y.
    const Cell cell = system.cells[number];
    bool is_on_line = true;
    for (int axis = 0; axis < z; ++axis)
      is_on_line = is_on_line && std::abs(cell.box.lower[axis] - system.domain.upper[axis]) <
                                     likeness * cell.box.extent(axis);
    if (!is_on_line)
      continue;
    Entry &entry = own[0].emplace_back();
    entry.segment.depths = {cell.box.lower[z], cell.box.upper[z]};
    for (int i = 0; i < element.n; ++i)
    {
      Point point = cell.box.centre();
      point[z] = cell.box.lower[z] + element.quadrature.points[i] * cell.box.extent(z);
      const Point reference = CellGeometry(element, cell).locate(point).value_or(Point{.5, .5, .5});
      const auto there = [&](auto member)
      {
        return element.interpolate(element.quadrature, reference,
                                   [&](int q) { return values_at_point(cell, q, z).*member; });
      };
      entry.segment.values[i] = {there(&Values::along), there(&Values::across), there(&Values::mass)};
    }
    for (const BoundaryNode &node : cell.boundary)
      entry.walls[node.area[z] > 0 ? 1 : 0] = node.condition;
  }
  std::vector<Entry> all;
  for (const auto &[rank, list] : system.comm.exchange(std::move(own)))
    all.insert(all.end(), list.begin(), list.end());
  system.comm.broadcast(all);
  std::sort(all.begin(), all.end(),
            [](const Entry &a, const Entry &b) { return a.segment.depths.low < b.segment.depths.low; });

  for (const Entry &entry : all)
    if (const double middle = (entry.segment.depths.low + entry.segment.depths.high) / 2;
        middle > system.domain.lower[z] && middle < system.domain.upper[z])
      segments.push_back(entry.segment);
  if (segments.empty())
    throw InputError("Survey: a plane wave or a far field needs the mesh to reach the sides of its bounding "
                     "box, with an absorbing layer (PML) there.");
  for (const int side : {0, 1})
  {
    const Entry &last = side == 0 ? all.front() : all.back();
    const bool is_wall =
        last.segment.depths.low == (side == 0 ? segments.front() : segments.back()).depths.low;
    const BoundaryCondition of_wall =
        plan.is_box ? plan.rim.sides[2 * z + side]
                    : last.walls[side].value_or(BoundaryCondition{BoundaryCondition::Kind::hard});
    ends[side] = {within(last.segment, is_wall ? side : .5), is_wall ? of_wall : BoundaryCondition()};
  }
}

bool Background::fits_column(const Cell &cell) const
{
  const Element &element = system.element;
  const double hair = likeness * cell.box.extent(z);
  for (const BoundaryNode &node : cell.boundary)
    if (const int side = node.area[z] > 0 ? 1 : 0;
        std::abs(node.position[z] - (side == 0 ? segments.front().depths.low : segments.back().depths.high)) >
            hair ||
        node.condition.kind != ends[side].condition.kind ||
        node.condition.admittance != ends[side].condition.admittance)
      return false;

  // A cell of the same row must have the same means. One of another height has projected a jump in its own
  // way, so it need only lie within the column's range.
  std::array<double, 3> means{};
  std::array<double, 3> expected{};
  for (int q = 0; q < element.size; ++q)
    for (int k = 0; k < 3; ++k)
    {
      means[k] += element.weights[q] * figures_of(values_at_point(cell, q, z))[k];
      expected[k] += element.weights[q] * figures_of(at(CellGeometry(element, cell).position_at(q)[z]))[k];
    }
  std::array<Range, 3> allowed;
  for (int k = 0; k < 3; ++k)
    allowed[k].extend(expected[k]);
  for (const auto &[depths, values] : segments)
    if (depths.low < cell.box.upper[z] - hair && depths.high > cell.box.lower[z] + hair &&
        std::abs(depths.low - cell.box.lower[z]) + std::abs(depths.high - cell.box.upper[z]) > hair)
      for (int i = 0; i < 3 * element.n; ++i)
        allowed[i % 3].extend(figures_of(values[i / 3])[i % 3]);
  for (int k = 0; k < 3; ++k)
    if (const double slack = likeness * std::abs(means[std::min(k, 1)]);
        means[k] < allowed[k].low - slack || means[k] > allowed[k].high + slack)
      return false;
  return true;
}

void Background::check_against_column() const
{
  system.comm.together(
      [&]
      {
        for (const Index number : system.home)
          if (const Cell cell = system.cells[number];
              is_in_layer(system, cell) && (!penalty_of(cell).empty() || !fits_column(cell)))
            throw InputError(text("Survey: a plane wave or a far field needs the same flat layers all round "
                                  "the domain's edge, but ",
                                  penalty_of(cell).empty() ? "the medium or the wall varies"
                                                           : "a sound-soft region reaches it",
                                  " near ", point_text(system.domain.nearest(cell.box.centre()), z + 1),
                                  ". Enlarge the domain until it encloses the scatterer."));
      });
}

Background::Values Background::within(const Segment &segment, double share) const
{
  // It is the density itself that was projected across the layers.
  const Rule::Values factors = system.element.quadrature.lagrange(share);
  Values sum;
  for (int i = 0; i < system.element.n; ++i)
  {
    sum.along += factors[i] * segment.values[i].along;
    sum.across += factors[i] / segment.values[i].across;
    sum.mass += factors[i] * segment.values[i].mass;
  }
  sum.across = 1 / sum.across;
  return sum;
}

Background::Values Background::at(double depth) const
{
  if (segments.empty() || depth < segments.front().depths.low)
    return ends[0].beyond;
  const auto segment = std::partition_point(segments.begin(), segments.end(),
                                            [&](const Segment &own) { return own.depths.high < depth; });
  return segment == segments.end()
             ? ends[1].beyond
             : within(*segment, (depth - segment->depths.low) / segment->depths.width());
}

std::vector<double> Background::jumps_within(const Range &depths) const
{
  constexpr double rounding = 1e-9;
  std::vector<double> jumps;
  for (const Segment &segment : segments)
    if (const double depth = segment.depths.low;
        std::min(depth - depths.low, depths.high - depth) > rounding * depths.width())
      jumps.push_back(depth);
  return jumps;
}

Point Background::times_inverse_density(const Values &values, Point vector) const
{
  for (int axis = 0; axis <= z; ++axis)
    vector[axis] *= axis == z ? values.across : values.along;
  return vector;
}

std::optional<Background::Values> Background::origin_of(const Point &direction) const
{
  const End &end = ends[direction[z] > 0 ? 0 : 1];
  const bool exists = segments.empty() || (std::abs(direction[z]) > least_dip * length(direction) &&
                                           end.condition.kind == BoundaryCondition::Kind::absorbing);
  return exists ? std::optional(end.beyond) : std::nullopt;
}

PlaneWave Background::wave(const Point &direction) const
{
  const Values origin = origin_of(direction).value();
  PlaneWave result{1 / length(direction) * direction,
                   system.damped_omega() * std::sqrt(origin.mass / origin.along),
                   system.azimuthal_order,
                   {},
                   z + 1};
  if (!segments.empty())
    result.along_depth = vertical_factor(result.direction, result.wavenumber);
  return result;
}

/// With the horizontal wavenumber h, Z solves (across Z')' + (omega^2 mass - h^2 along) Z = 0. It is
/// integrated by the classical Runge-Kutta method from the far end to the near one, since an evanescent wave
/// grows that way.
std::function<std::array<Complex, 2>(double)> Background::vertical_factor(const Point &direction,
                                                                          Complex wavenumber) const
{
  const Complex omega = system.damped_omega();
  const Complex level_squared = wavenumber * wavenumber * (1 - direction[z] * direction[z]);
  const auto potential = [&](const Values &own)
  { return omega * omega * own.mass - level_squared * own.along; };
  const auto vertical_wavenumber = [&](const Values &own)
  { return outgoing_root(potential(own) / own.across); };
  const int far = direction[z] > 0 ? 1 : 0;
  const Complex outwards(0, 2 * far - 1);

  const End &end = ends[far];
  DepthState state = end.condition.kind == BoundaryCondition::Kind::soft
                         ? DepthState{0, omega * std::sqrt(end.beyond.mass * end.beyond.across)}
                         : DepthState{1, outwards * (end.condition.kind == BoundaryCondition::Kind::absorbing
                                                         ? end.beyond.across * vertical_wavenumber(end.beyond)
                                                         : omega * end.condition.admittance)};
  const auto tables = std::make_shared<std::vector<DepthTable>>(segments.size());
  double growth = 0;
  for (int done = 0; done < count(segments); ++done)
  {
    const int number = far == 0 ? done : count(segments) - 1 - done;
    const Segment &segment = segments[number];
    double fastest_turn = 0;
    for (int i = 0; i < system.element.n; ++i)
      fastest_turn = std::max(fastest_turn, std::abs(vertical_wavenumber(segment.values[i])));
    const int steps = 4 * system.element.n + int(fastest_turn * segment.depths.width() / radians_per_step);
    const double step = (1. - 2 * far) / steps;
    const auto slope = [&](const Values &own, double share, const DepthState &change) -> DepthState
    {
      const double way = step * segment.depths.width();
      return {way * (state[1] + share * change[1]) / own.across,
              -way * potential(own) * (state[0] + share * change[0])};
    };
    DepthTable &table = (*tables)[number] = {segment.depths, std::vector<DepthState>(steps + 1), growth};
    for (int i = 0; i <= steps; ++i)
    {
      const Values here = within(segment, far + i * step);
      table.nodes[far == 0 ? i : steps - i] = {state[0], state[1] / here.across};
      if (i == steps)
        break;
      const Values middle = within(segment, far + (i + .5) * step);
      const DepthState first = slope(here, 0, {});
      const DepthState second = slope(middle, .5, first);
      const DepthState third = slope(middle, .5, second);
      const DepthState fourth = slope(within(segment, far + (i + 1) * step), 1, third);
      for (const int k : {0, 1})
        state[k] += (first[k] + 2. * second[k] + 2. * third[k] + fourth[k]) / 6.;
    }
    const double size = std::abs(state[0]) + std::abs(state[1] / (wavenumber * end.beyond.across));
    state = {state[0] / size, state[1] / size};
    growth += std::log(size);
  }

  // In the near half-space, the part that travels in `direction` must be exp(i k d_z z).
  const Complex ikz = Complex(0, direction[z]) * wavenumber;
  const double near_depth = far == 1 ? segments.front().depths.low : segments.back().depths.high;
  const Complex scale =
      2. * std::exp(ikz * near_depth) / (state[0] + state[1] / (ikz * ends[1 - far].beyond.across));
  for (DepthTable &table : *tables)
    for (DepthState &node : table.nodes)
      for (Complex &value : node)
        value *= scale * std::exp(table.growth - growth);

  const std::array beyond{vertical_wavenumber(ends[0].beyond), vertical_wavenumber(ends[1].beyond)};
  return [tables, beyond](double depth) -> DepthState
  {
    // A mesh may reach beyond a wall's level, as into a trench. The waves go on there as they are.
    const double inside = std::clamp(depth, tables->front().depths.low, tables->back().depths.high);
    const auto [value, rise] =
        std::partition_point(tables->begin(), tables->end(),
                             [&](const DepthTable &table) { return table.depths.high < inside; })
            ->at(inside);
    if (depth == inside)
      return {value, rise};
    const Complex k = beyond[depth > inside ? 1 : 0];
    const Complex phase = k * (depth - inside);
    return {value * std::cos(phase) + rise * std::sin(phase) / k,
            rise * std::cos(phase) - value * k * std::sin(phase)};
  };
}
} // namespace lsweeps
