#include <lsweeps/base/components.h>
#include <lsweeps/base/transverse.h>
#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/survey/locator.h>
#include <lsweeps/system/terrain.h>

#include <numeric>

namespace lsweeps
{
namespace
{
constexpr double tolerance = 1e-3;
/// In reference coordinates: what rounding may put between a face and a point on it.
constexpr double rounding = 1e-9;

bool lies_on_soft_face(const WaveSystem &system, const Location &location)
{
  const Element &element = system.element;
  for (int face = 0; face < 2 * element.dim; ++face)
    if (std::abs(location.reference[face / 2] - face % 2) < rounding)
    {
      const Cell cell = system.cells[location.cell];
      bool is_fixed = true;
      cell.for_each_weight(
          [&](Index local, Index slot, double)
          {
            is_fixed = is_fixed && (!element.is_on_face(local % element.size, face) ||
                                    system.numbering.rows()[cell.dofs[slot]] == no_index);
          });
      if (is_fixed)
        return true;
    }
  return false;
}
} // namespace

Locator::Locator(const WaveSystem &system)
    : system(system),
      bins(Lattice::spanning(system.domain, system.element.dim, std::max(8., count(system.home) / 16.)))
{
  const auto for_each_bin = [&](const auto &visit)
  {
    for (const Index cell : system.home)
      if (const Box &box = system.cells.box(cell); system.domain.contains(box.centre()))
      {
        const double margin = box.longest_extent() / 20;
        const MultiIndex first = bins.index_before(box.lower - Point{margin, margin, margin});
        const MultiIndex last = bins.index_before(box.upper + Point{margin, margin, margin});
        for (int k = first[2]; k <= last[2]; ++k)
          for (int j = first[1]; j <= last[1]; ++j)
            for (int i = first[0]; i <= last[0]; ++i)
              visit(flatten({i, j, k}, bins.shape), cell);
      }
  };
  starts.assign(product(bins.shape) + 1, 0);
  for_each_bin([&](std::size_t bin, Index) { ++starts[bin]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  binned.resize(starts.back());
  for_each_bin([&](std::size_t bin, Index cell) { binned[--starts[bin]] = cell; });
}

std::pair<Location, double> Locator::nearest(const Point &given) const
{
  if (system.is_axisymmetric() && given[0] < 0)
  {
    std::pair<Location, double> image = nearest({-given[0], given[1], 0});
    image.first.is_mirrored = true;
    return image;
  }
  if (system.geometry == Geometry::two_and_a_half && given[2] != 0)
    return nearest(in_plane(given));
  const Point point = system.terrain ? system.terrain->onto_mesh(given) : given;
  std::pair<Location, double> best{{}, tolerance};
  const std::size_t bin = flatten(bins.index_before(point), bins.shape);
  for (std::size_t i = starts[bin]; i < starts[bin + 1] && best.second > 0; ++i)
    if (const Box &box = system.cells.box(binned[i]); box.contains(point, box.longest_extent() / 20))
      if (const auto reference = CellGeometry(system.element, system.cells[binned[i]]).locate(point))
      {
        const Point inside = Box{{0, 0, 0}, {1, 1, 1}}.nearest(*reference);
        if (const double outside = length(*reference - inside); outside < best.second)
          best = {{binned[i], inside}, outside};
      }
  best.first.is_on_axis = system.is_axisymmetric() && best.first.cell != no_index &&
                          point[0] < rounding * system.cells.box(best.first.cell).extent(0);
  best.first.is_on_soft_face = best.first.cell != no_index && lies_on_soft_face(system, best.first);
  return best;
}

std::optional<Location> Locator::beside(Location neighbour, Point point) const
{
  // Newton's method leaves an error of about the square of its last step.
  constexpr double last_step = 1e-4;
  constexpr double margin = 1e-6;
  point[0] *= neighbour.is_mirrored ? -1 : 1;
  if (system.terrain)
    point = system.terrain->onto_mesh(point);
  if (neighbour.cell == no_index || !system.cells.box(neighbour.cell).contains(point))
    return std::nullopt;
  const std::optional<Point> reference = CellGeometry(system.element, system.cells[neighbour.cell])
                                             .locate(point, neighbour.reference, last_step);
  if (!reference || !std::all_of(reference->begin(), reference->begin() + system.element.dim,
                                 [](double x) { return x > margin && x < 1 - margin; }))
    return std::nullopt;
  return Location{neighbour.cell, *reference, neighbour.is_mirrored};
}

double Locator::thinnest_in(const Box &box) const
{
  const MultiIndex first = bins.index_before(box.lower);
  const MultiIndex last = bins.index_before(box.upper);
  double least = infinity;
  for (int k = first[2]; k <= last[2]; ++k)
    for (int j = first[1]; j <= last[1]; ++j)
      for (std::size_t i = starts[flatten({first[0], j, k}, bins.shape)];
           i < starts[flatten({last[0], j, k}, bins.shape) + 1]; ++i)
        if (const Box &cell = system.cells.box(binned[i]); box.contains(cell.nearest(box.centre())))
          for (int axis = 0; axis < system.element.dim; ++axis)
            least = std::min(least, cell.extent(axis));
  return least;
}

std::optional<std::size_t> Locator::locate(const std::vector<Point> &points,
                                           std::vector<Location> &locations) const
{
  // The rank whose cell fits best takes the point, and the lowest rank breaks a tie.
  const int ranks = system.comm.size();
  std::vector<double> bids(points.size());
  locations.resize(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
  {
    const auto [location, outside] = nearest(points[i]);
    locations[i] = location;
    bids[i] = location.cell == no_index ? infinity : std::floor(outside * 1e8) * ranks + system.comm.rank();
  }
  system.comm.reduce(bids, MPI_MIN);
  std::optional<std::size_t> first_lost;
  for (std::size_t i = 0; i < points.size(); ++i)
    if (bids[i] == infinity)
      first_lost = first_lost.value_or(i);
    else if (int(std::fmod(bids[i], ranks)) != system.comm.rank())
      locations[i].cell = no_index;
  return first_lost;
}

std::vector<Location> locate_or_refuse(const Locator &locator, const std::vector<Point> &points, int dim,
                                       const std::string &noun)
{
  std::vector<Location> locations;
  if (const std::optional<std::size_t> lost = locator.locate(points, locations))
    throw InputError(text("Survey: the ", noun, " at ", point_text(points[*lost], dim),
                          " lies in a hole of the mesh, or outside it. Move it into the mesh."));
  return locations;
}

Point Locator::off_interfaces(const Point &point) const
{
  constexpr double share_of_step = 1e-5;
  const double hair = share_of_step * system.step;
  const double along_x = !system.is_axisymmetric() || point[0] > 0 ? hair : point[0] < 0 ? -hair : 0;
  return point + Point{along_x, hair, system.element.dim == 3 ? hair : 0};
}

std::vector<Location> locate_receivers(const Locator &locator, const Survey &survey, int dim)
{
  std::vector<Point> points = survey.receivers;
  for (std::size_t i = 0; i < survey.components.size(); ++i)
    points[i] = is_motion(survey.components[i]) ? locator.off_interfaces(points[i]) : points[i];
  std::vector<Location> locations = locate_or_refuse(locator, points, dim, "receiver");
  for (std::size_t i = 0; i < survey.components.size(); ++i)
    locations[i].component = survey.components[i];
  return locations;
}

std::vector<Location> locate_sources(const Locator &locator, const Source &source, int dim)
{
  std::vector<Point> points = source.points;
  for (std::size_t i = 0; i < source.firings.size(); ++i)
    points[i] = source.firings[i].is_force ? locator.off_interfaces(points[i]) : points[i];
  return locate_or_refuse(locator, points, dim, "source");
}
} // namespace lsweeps
