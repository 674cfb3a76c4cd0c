#include <lsweeps/base/components.h>
#include <lsweeps/base/transverse.h>
#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/mesh/local_refinement.h>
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
  best.first.is_in_solid = best.first.cell != no_index && system.is_solid_at(best.first.cell, point);
  best.first.is_on_soft_face =
      best.first.cell != no_index && !best.first.is_in_solid && lies_on_soft_face(system, best.first);
  return best;
}

Point Locator::folded(const Point &given) const
{
  return system.element.dim == 3
             ? given
             : Point{system.is_axisymmetric() ? std::abs(given[0]) : given[0], given[1], 0};
}

std::pair<Location, double> Locator::nearest_on_side(const Point &given, bool wants_solid) const
{
  // The cells of a terrain follow an interface only nearly, so the true layer at a point decides its side.
  const auto in_its_layer = [&](Point point)
  {
    const int z = system.element.dim - 1;
    point[z] = system.terrain ? system.terrain->depth_in_its_layer(folded(point)) : point[z];
    return point;
  };
  std::pair<Location, double> plain = nearest(in_its_layer(given));
  const double reach = coincident_wavelengths * std::min(2 * pi * system.speed_range[0] / system.omega,
                                                         system.domain.longest_extent());
  for (int corner = 0; corner < 1 << system.element.dim; ++corner)
  {
    if (plain.first.cell != no_index && plain.first.is_in_solid == wants_solid)
      break;
    Point moved = given;
    for (int axis = 0; axis < system.element.dim; ++axis)
      moved[axis] += (corner >> axis & 1) != 0 ? -reach : reach;
    const Location other = nearest(in_its_layer(moved)).first;
    if (other.cell == no_index || other.is_in_solid != wants_solid)
      continue;
    // The move chooses the cell and the side, but the point stays as near to its place as that cell allows.
    const Point point = system.terrain ? system.terrain->onto_mesh(folded(given)) : folded(given);
    const std::optional<Point> reference =
        CellGeometry(system.element, system.cells[other.cell]).locate(point);
    plain = {{other.cell, Box{{0, 0, 0}, {1, 1, 1}}.nearest(reference.value_or(other.reference)),
              system.is_axisymmetric() && given[0] < 0, system.is_axisymmetric() && given[0] == 0},
             0};
    plain.first.is_in_solid = wants_solid;
  }
  // Another rank's location on the right side wins.
  plain.second += plain.first.is_in_solid == wants_solid ? 0 : tolerance;
  return plain;
}

std::optional<Location> Locator::beside(const Location &neighbour, Point point) const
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
  Location found{neighbour.cell, *reference, neighbour.is_mirrored};
  found.is_in_solid = system.is_solid_at(found.cell, point);
  return found;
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

std::optional<std::size_t> Locator::locate(const std::vector<Point> &points, std::vector<Location> &locations,
                                           const std::vector<bool> &prefer_solid) const
{
  // The rank whose cell fits best takes the point, and the lowest rank breaks a tie.
  const int ranks = system.comm.size();
  std::vector<double> bids(points.size());
  locations.resize(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
  {
    const auto [location, outside] =
        system.solids == nullptr ? nearest(points[i])
                                 : nearest_on_side(points[i], !prefer_solid.empty() && prefer_solid[i]);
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
                                       const std::string &noun, const std::vector<bool> &prefer_solid)
{
  std::vector<Location> locations;
  if (const std::optional<std::size_t> lost = locator.locate(points, locations, prefer_solid))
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

namespace
{
/// Collective. Gives each receiver of strain its parts: the displacements along the axes at both ends of its
/// fibre.
void add_fibres(const Locator &locator, const Survey &survey, int dim, std::vector<Location> &locations)
{
  std::vector<Point> ends;
  std::vector<Point> moved;
  for (std::size_t i = 0; i < locations.size(); ++i)
    for (int end = 0; end < 2 && survey.components[i] == Component::strain; ++end)
    {
      const Fibre &fibre = survey.fibres[i];
      ends.push_back(survey.receivers[i] + fibre.offset +
                     (end - .5) * fibre.gauge_length / length(fibre.direction) * fibre.direction);
      moved.push_back(locator.off_interfaces(ends.back()));
    }
  if (ends.empty())
    return;
  const std::vector<Location> places = locate_or_refuse(
      locator, moved, dim, "end of a receiver's gauge length", std::vector(ends.size(), true));
  for (std::size_t i = 0, next = 0; i < locations.size(); ++i)
    if (survey.components[i] == Component::strain)
    {
      const Fibre &fibre = survey.fibres[i];
      std::vector<Location::Part> parts;
      for (int end = 0; end < 2; ++end, ++next)
        for (const Component component : {Component::ux, Component::uy, Component::uz})
          if (const double share = fibre.direction[axis_of(component, dim)] / length(fibre.direction);
              share != 0)
            parts
                .emplace_back(
                    Location::Part{ends[next], places[next], (2 * end - 1) * share / fibre.gauge_length})
                .location.component = component;
      locations[i].cell = no_index;
      locations[i].parts = std::make_shared<const std::vector<Location::Part>>(std::move(parts));
    }
}
} // namespace

std::vector<Location> locate_receivers(const Locator &locator, const Survey &survey, int dim)
{
  std::vector<Point> points = survey.receivers;
  std::vector<bool> moves(survey.components.size());
  for (std::size_t i = 0; i < moves.size(); ++i)
  {
    moves[i] = is_motion(survey.components[i]);
    points[i] = moves[i] ? locator.off_interfaces(points[i]) : points[i];
  }
  std::vector<Location> locations = locate_or_refuse(locator, points, dim, "receiver", moves);
  for (std::size_t i = 0; i < moves.size(); ++i)
    locations[i].component = survey.components[i];
  if (!moves.empty())
    add_fibres(locator, survey, dim, locations);
  return locations;
}

std::vector<Location> locate_sources(const Locator &locator, const Source &source, int dim)
{
  std::vector<Point> points = source.points;
  std::vector<bool> moves(source.firings.size());
  for (std::size_t i = 0; i < moves.size(); ++i)
  {
    moves[i] = source.firings[i].is_force || source.firings[i].moment;
    points[i] = moves[i] ? locator.off_interfaces(points[i]) : points[i];
  }
  return locate_or_refuse(locator, points, dim, "source", moves);
}

PlainReceivers::PlainReceivers(const std::vector<Point> &given_points, const std::vector<Location> &given)
    : given_size(given.size())
{
  for (std::size_t i = 0; i < given.size(); ++i)
  {
    const auto add = [&](const Location::Part &part)
    {
      locations.push_back(part.location);
      terms.emplace_back(i, part.factor);
      if (!given_points.empty())
        points.push_back(part.point);
    };
    if (given[i].parts)
      std::for_each(given[i].parts->begin(), given[i].parts->end(), add);
    else
      add({given_points.empty() ? Point() : given_points[i], given[i], 1});
  }
}

std::vector<Complex> PlainReceivers::gather(const std::vector<Complex> &values) const
{
  std::vector<Complex> sums(given_size);
  for (std::size_t i = 0; i < terms.size(); ++i)
    sums[terms[i].first] += terms[i].second * values[i];
  return sums;
}

std::vector<Complex> PlainReceivers::spread(const std::vector<Complex> &weights) const
{
  std::vector<Complex> shares(terms.size());
  for (std::size_t i = 0; i < terms.size(); ++i)
    shares[i] = terms[i].second * weights[terms[i].first];
  return shares;
}
} // namespace lsweeps
