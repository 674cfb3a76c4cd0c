#include <lsweeps/base/voxels.h>
#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/solver/focus.h>

#include <utility>

namespace lsweeps
{
namespace
{
class FocusFinder
{
public:
  FocusFinder(const WaveField &field, const Locator &locator, const FocusSearch &search)
      : field(field), system(field.system), locator(locator), region(search.region), limits(search.limits),
        allows(search.allows)
  {
  }

  /// Collective, as are the others. From the loudest node of each of the loudest cells, since the nodes of a
  /// standing wave may miss its highest crest.
  std::optional<Focus> peak() const
  {
    constexpr std::size_t candidates = 12;
    std::vector<std::pair<double, Point>> loudest = loudest_nodes();
    std::sort(loudest.rbegin(), loudest.rend());
    std::optional<Focus> best;
    for (std::size_t tried = 0, next = 0; tried < candidates; ++tried)
    {
      const double own = next < loudest.size() ? loudest[next].first : -1;
      const double greatest = system.comm.max(own);
      if (greatest <= (best ? .8 * best->amplitude : 0))
        break;
      const int rank = int(system.comm.min(own == greatest ? system.comm.rank() : infinity));
      std::vector<Point> start{rank == system.comm.rank() ? loudest[next++].second : Point{}};
      system.comm.broadcast(start, rank);
      if (const Focus found = climb(start[0]); !best || found.amplitude > best->amplitude)
        best = found;
    }
    return best;
  }

  /// From the peak to the first point of half its amplitude.
  double half_width(const Focus &focus, const Point &direction) const
  {
    constexpr int batch = 64;
    const double step = std::min(system.step, system.domain.longest_extent() / 100) / 4;
    double before = focus.amplitude;
    for (int first = 1;; first += batch)
    {
      std::vector<Point> points(batch);
      for (int i = 0; i < batch; ++i)
        points[i] = focus.position + (first + i) * step * direction;
      const std::vector<double> found = amplitudes(points);
      for (int i = 0; i < batch; before = found[i++])
        if (found[i] < focus.amplitude / 2)
          return found[i] < 0 ? std::nan("")
                              : step * (first + i - (focus.amplitude / 2 - found[i]) / (before - found[i]));
    }
  }

  /// Counts the points of a lattice that are joined to the peak by amplitudes above half of it. The lattice
  /// has the `axes` of the widths, and grows until it holds them all.
  double volume(const Focus &focus, const Affine &axes) const
  {
    const int dim = system.element.dim;
    const bool is_on_axis = std::abs(focus.position[0]) < focus.widths[0] / 2 && axes.columns[0][0] == 1;
    if (!std::isfinite(length(focus.widths)) || (system.is_axisymmetric() && !is_on_axis))
      return std::nan("");
    const int half = dim == 2 ? 60 : 16;
    Voxels points{{2 * half + 1, 2 * half + 1, dim == 3 ? 2 * half + 1 : 1}};
    for (const double reach : {.8, 1.6, 3.2})
    {
      for (int axis = 0; axis < dim; ++axis)
        points.place.columns[axis] = reach * focus.widths[axis] / half * axes.columns[axis];
      points.place.origin = focus.position - half * points.place.turned({1, 1, dim - 2.});
      if (const std::optional<double> size = joined_size(points, focus.amplitude / 2))
        return *size;
    }
    return std::nan("");
  }

private:
  /// Returns the size of the part round the middle point in which the amplitude exceeds `level`, or nothing
  /// if that reaches the lattice's edge.
  std::optional<double> joined_size(const Voxels &points, double level) const
  {
    std::vector<Point> places(product(points.shape));
    for (std::size_t i = 0; i < places.size(); ++i)
      places[i] = points.centre(i);
    std::vector<double> found = amplitudes(places);
    double size = 0;
    for (std::vector<std::size_t> open{places.size() / 2}; !open.empty();)
    {
      const std::size_t number = open.back();
      open.pop_back();
      if (std::exchange(found[number], -1) < level)
        continue;
      // Each side of the axis holds half of a ring.
      size += points.place.volume() * (system.is_axisymmetric() ? pi * std::abs(places[number][0]) : 1);
      for (int side = 0; side < 2 * system.element.dim; ++side)
      {
        MultiIndex next = unflatten(number, points.shape);
        next[side / 2] += side % 2 == 0 ? -1 : 1;
        if (next[side / 2] < 0 || next[side / 2] == points.shape[side / 2])
          return std::nullopt;
        open.push_back(flatten(next, points.shape));
      }
    }
    return size;
  }

  /// -1 where there is no mesh.
  std::vector<double> amplitudes(const std::vector<Point> &points) const
  {
    std::vector<double> result(points.size(), -1.);
    for (std::size_t i = 0; i < points.size(); ++i)
      if (const Location location = locator.nearest(points[i]).first; location.cell != no_index)
        result[i] = std::abs(field.value(location) + field.incident_at(points[i]));
    system.comm.reduce(result, MPI_MAX);
    return result;
  }

  std::vector<std::pair<double, Point>> loudest_nodes() const
  {
    const Element &element = system.element;
    std::vector<std::pair<double, Point>> found;
    for (const WaveField *side : {&field, field.opposite})
      for (const Index number : side != nullptr ? Span<const Index>(system.home) : Span<const Index>())
      {
        const Cell cell = system.cells[number];
        if (!system.domain.contains(cell.box.centre()))
          continue;
        const std::vector<Complex> values = side->coefficients(cell);
        std::pair<double, Point> best{-1, {}};
        for (int i = 0; i < element.size; ++i)
        {
          Point position = CellGeometry(element, cell).position(element.point_of(element.nodes, i));
          position[0] *= side == &field ? 1 : -1;
          if (!region.contains(position))
            continue;
          // In a solid the pressure is no unknown.
          Location node{number, element.point_of(element.nodes, i)};
          node.is_in_solid = system.is_solid_at(number, CellGeometry(element, cell).position(node.reference));
          const double square =
              std::norm((node.is_in_solid ? side->value(node) : values[i]) + field.incident_at(position));
          if (square > best.first && allows(position))
            best = {square, position};
        }
        if (best.first > 0)
          found.emplace_back(std::sqrt(best.first), best.second);
      }
    return found;
  }

  /// A compass search.
  Focus climb(const Point &start) const
  {
    Focus focus{start, amplitudes({start})[0]};
    const double first_step = std::min(system.step, region.longest_extent()) / 2;
    for (double step = first_step; step > 1e-3 * first_step;)
    {
      std::vector<Point> points(2 * std::size_t(system.element.dim));
      for (int side = 0; side < count(points); ++side)
        points[side] =
            limits.nearest(focus.position + (side % 2 == 0 ? -step : step) * identity_matrix[side / 2]);
      std::vector<double> found = amplitudes(points);
      focus.is_at_edge = false;
      for (std::size_t i = 0; i < points.size(); ++i)
        if (found[i] > focus.amplitude && !allows(points[i]))
          found[i] = -1, focus.is_at_edge = true;
      const auto best = std::max_element(found.begin(), found.end());
      if (*best > focus.amplitude)
        focus = {points[best - found.begin()], *best};
      else
        step /= 2;
    }
    for (int axis = 0; axis < system.element.dim; ++axis)
      for (const double edge : {limits.lower[axis], limits.upper[axis]})
        focus.is_at_edge = focus.is_at_edge || (std::abs(focus.position[axis] - edge) < 1e-2 * first_step &&
                                                !(axis == 0 && system.is_axisymmetric() && edge == 0));
    return focus;
  }

  const WaveField &field;
  const WaveSystem &system;
  const Locator &locator;
  Box region;
  Box limits;
  const std::function<bool(const Point &)> &allows;
};
} // namespace

std::optional<Focus> find_focus(const WaveField &field, const Locator &locator, const FocusSearch &search)
{
  const FocusFinder finder(field, locator, search);
  std::optional<Focus> focus = finder.peak();
  if (!focus)
    return focus;
  focus->direction = search.direction;
  const Affine axes = length(search.direction) > 0 ? Affine::rotation_towards(search.direction) : Affine();
  for (int axis = 0; axis < field.system.element.dim; ++axis)
  {
    focus->widths[axis] = finder.half_width(*focus, axes.columns[axis]);
    focus->widths[axis] += finder.half_width(*focus, -1 * axes.columns[axis]);
  }
  focus->volume = finder.volume(*focus, axes);
  return focus;
}
} // namespace lsweeps
