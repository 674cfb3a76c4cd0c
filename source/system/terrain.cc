#include <lsweeps/base/errors.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/system/column_fit.h>
#include <lsweeps/system/terrain.h>

#include <algorithm>
#include <cmath>

namespace lsweeps
{
namespace
{
/// Faces whose depths differ by less than this share of a cell's height count as flat.
constexpr double flatness_of_face = 1e-10;
} // namespace

Terrain::Terrain(Ground given_ground, BaseCells given_base, std::vector<double> given_levels, int degree,
                 double thinnest)
    : ground(std::move(given_ground)), base(std::move(given_base)), levels(std::move(given_levels)),
      nodes(degree + 1, 1), degree(degree), z(ground.dim - 1), is_flat(ground.is_flat())
{
  LSWEEPS_ASSERT(count(levels) == ground.layers() + 1 && std::is_sorted(levels.begin(), levels.end()));
  if (is_flat)
    return;
  for (int axis = 0; axis < z; ++axis)
  {
    columns[axis] = base.cells_along(axis);
    node_shape[axis] = columns[axis] * degree + 1;
  }
  for (int face = 0; face < ground.layers(); ++face)
    depths.push_back(fitted(face));
  depths.emplace_back(product(node_shape), levels.back());

  const auto gap_under = [&](int face)
  { return thinnest * (base.number(z, levels[face + 1]) - base.number(z, levels[face])); };
  for (int face = 1; face < ground.layers(); ++face)
    separate(face, face - 1, gap_under(face - 1));
  for (int face = ground.layers() - 1; face > 0; --face)
    separate(face, face + 1, gap_under(face));
}

std::vector<double> Terrain::fitted(int face) const
{
  const ColumnFit along_x(nodes, base.lines[0], ground.places(0));
  const auto row_at = [&](double y)
  {
    std::vector<double> values(along_x.samples.size());
    std::transform(along_x.samples.begin(), along_x.samples.end(), values.begin(),
                   [&](double x) {
                     return ground.depth(face, {x, y, 0});
                   });
    return along_x(values);
  };
  if (z == 1)
    return row_at(0);

  const ColumnFit along_y(nodes, base.lines[1], ground.places(1));
  std::vector<std::vector<double>> rows(along_y.samples.size());
  std::transform(along_y.samples.begin(), along_y.samples.end(), rows.begin(), row_at);
  std::vector<double> result(product(node_shape));
  std::vector<double> values(rows.size());
  for (int i = 0; i < node_shape[0]; ++i)
  {
    std::transform(rows.begin(), rows.end(), values.begin(),
                   [&](const std::vector<double> &row) { return row[i]; });
    const std::vector<double> fit = along_y(values);
    for (int j = 0; j < node_shape[1]; ++j)
      result[flatten({i, j, 0}, node_shape)] = fit[j];
  }
  return result;
}

void Terrain::separate(int face, int other, double gap)
{
  const double sign = face > other ? 1 : -1;
  const int steps = 3 * degree;
  const Lattice samples{{steps + 1, z == 2 ? steps + 1 : 1, 1}, {}, 1. / steps * Point{1, 1, 1}};
  // Each vertex moves as far as any column round it needs.
  const MultiIndex vertices{columns[0] + 1, z == 2 ? columns[1] + 1 : 1, 1};
  std::vector<double> moves(product(vertices), 0.);
  for (std::size_t c = 0; c < product(columns); ++c)
  {
    const MultiIndex column = unflatten(c, columns);
    double lack = 0;
    for (std::size_t i = 0; i < product(samples.shape); ++i)
    {
      const Place place = place_in(column, position_in(column, samples.point(unflatten(i, samples.shape))));
      lack = std::max(lack, gap - sign * (depth_of(face, place) - depth_of(other, place)));
    }
    for (int corner = 0; corner < 1 << z; ++corner)
    {
      double &move = moves[flatten({column[0] + corner % 2, column[1] + corner / 2, 0}, vertices)];
      move = std::max(move, lack);
    }
  }
  for (std::size_t i = 0; i < product(node_shape); ++i)
    for (int corner = 0; corner < 1 << z; ++corner)
    {
      MultiIndex vertex{};
      double weight = sign;
      for (int axis = 0; axis < z; ++axis)
      {
        const int node = unflatten(i, node_shape)[axis];
        const int column = std::min(node / degree, columns[axis] - 1);
        const double x = nodes.points[node - column * degree];
        vertex[axis] = column + (corner >> axis & 1);
        weight *= vertex[axis] > column ? x : 1 - x;
      }
      depths[face][i] += weight * moves[flatten(vertex, vertices)];
    }
}

Point Terrain::position_in(const MultiIndex &column, const Point &reference) const
{
  Point position{};
  for (int axis = 0; axis < z; ++axis)
    position[axis] = base.position(axis, column[axis] + reference[axis]);
  return position;
}

Terrain::Place Terrain::place_in(const MultiIndex &column, const Point &point) const
{
  Place place{column, {{{1}, {1}}}};
  for (int axis = 0; axis < z; ++axis)
  {
    const double *ends = &base.lines[axis][column[axis]];
    place.factors[axis] = nodes.lagrange(std::clamp((point[axis] - ends[0]) / (ends[1] - ends[0]), 0., 1.));
  }
  return place;
}

Terrain::Place Terrain::place_of(const Point &point) const
{
  MultiIndex column{};
  for (int axis = 0; axis < z; ++axis)
    column[axis] = int(std::clamp(base.number(axis, point[axis]), 0., columns[axis] - 1.));
  return place_in(column, point);
}

double Terrain::depth_of(int face, const Place &place) const
{
  // Differences from one node keep a flat face exactly flat.
  const double *first =
      &depths[face][flatten({place.column[0] * degree, place.column[1] * degree, 0}, node_shape)];
  double sum = 0;
  for (int j = 0; j <= (z == 2 ? degree : 0); ++j)
    for (int i = 0; i <= degree; ++i)
      sum += place.factors[0][i] * place.factors[1][j] * (first[i + j * node_shape[0]] - first[0]);
  return first[0] + sum;
}

int Terrain::face_above(double level) const
{
  return int(std::upper_bound(levels.begin(), levels.end(), level) - levels.begin()) - 1;
}

double Terrain::depth_at(double level, const Place &place) const
{
  const int face = face_above(level);
  if (face < 0 || face == ground.layers())
    return level;
  const double top = depth_of(face, place);
  return top + (level - levels[face]) / (levels[face + 1] - levels[face]) * (depth_of(face + 1, place) - top);
}

GroupId Terrain::material_of(int face, const MultiIndex &column) const
{
  // The layer that fills most of the band. That is its own, unless it is absent or thinner than the cells.
  std::vector<double> amounts(ground.layers(), 0.);
  const Lattice samples{{2, z == 2 ? 2 : 1, 1}, {.25, .25, 0}, {.5, .5, 1}};
  for (std::size_t i = 0; i < product(samples.shape); ++i)
  {
    const Point point = position_in(column, samples.point(unflatten(i, samples.shape)));
    const Place place = place_in(column, point);
    const double height = depth_of(face + 1, place) - depth_of(face, place);
    const double own = std::min(height, ground.depth(face + 1, point) - ground.depth(face, point));
    amounts[face] += own;
    Point under = point;
    under[z] = ground.depth(face + 1, point);
    amounts[ground.layer_at(under) - 1] += height - own;
  }
  return GroupId(std::max_element(amounts.begin(), amounts.end()) - amounts.begin()) + 1;
}

void Terrain::bend(Cell &cell, const Element &element, std::vector<Point> &points) const
{
  const Box flat = cell.box;
  const int face = face_above(flat.centre()[z]);
  if (is_flat || face < 0 || face == ground.layers())
  {
    cell.material = ground.layer_at(flat.centre());
    return;
  }
  const MultiIndex column = place_of(flat.centre()).column;
  cell.material = material_of(face, column);

  const CellGeometry unbent(element, {flat});
  std::array<Range, 2> ends;
  points.resize(element.size);
  for (int i = 0, per_level = element.size / element.n; i < per_level; ++i)
  {
    const auto ends_at = [&](const Point &point)
    {
      const Place place = place_in(column, point);
      const Range own{depth_at(flat.lower[z], place), depth_at(flat.upper[z], place)};
      if (!(own.width() > 0))
        throw InputError(text("Domain/Surface: near ", point_text(point, z + 1),
                              " it leaves the medium too thin for a mesh. Deepen the domain."));
      ends[0].extend(own.low);
      ends[1].extend(own.high);
      return own;
    };
    ends_at(unbent.position(element.point_of(element.nodes, i)));
    const Range own = ends_at(unbent.position_at(i));
    for (int k = 0; k < element.n; ++k)
      (points[i + k * per_level] = unbent.position_at(i))[z] =
          own.low + element.quadrature.points[k] * own.width();
  }
  cell.box.lower[z] = ends[0].low;
  cell.box.upper[z] = ends[1].high;
  if (ends[0].width() + ends[1].width() > flatness_of_face * flat.extent(z))
    cell.points = points;
}

Point Terrain::level_of(Point point) const
{
  if (is_flat || point[z] >= levels.back())
    return point;
  const Place place = place_of(point);
  int face = 0;
  while (depth_of(face + 1, place) < point[z] && face + 1 < ground.layers())
    ++face;
  const double top = depth_of(face, place);
  const double share = std::clamp((point[z] - top) / (depth_of(face + 1, place) - top), 0., 1.);
  point[z] = levels[face] + (std::isnan(share) ? 0 : share) * (levels[face + 1] - levels[face]);
  return point;
}

bool Terrain::has_kink_at(const Point &point, double reach) const
{
  // At a turn of this many radians, the motion changes by under 0.5% each time that the cells are halved.
  constexpr double least_turn = .02;
  const std::vector<double> &places = ground.places(0);
  const auto place = std::lower_bound(places.begin() + 1, places.end() - 1, point[0] - reach);
  if (is_flat || z != 1 || place == places.end() - 1 ||
      std::hypot(*place - point[0], ground.depth(0, {*place, 0, 0}) - point[1]) > reach)
    return false;
  const auto angle_to = [&](double x) {
    return std::atan((ground.depth(0, {x, 0, 0}) - ground.depth(0, {*place, 0, 0})) / (x - *place));
  };
  return std::abs(angle_to(*place + reach) - angle_to(*place - reach)) > least_turn;
}

double Terrain::depth_in_its_layer(const Point &point) const
{
  if (is_flat)
    return point[z];
  constexpr double hair = 1e-6;
  const Place place = place_of(point);
  const GroupId layer = ground.layer_at(point);
  const Range band{depth_of(layer - 1, place), depth_of(layer, place)};
  // onto_mesh() sees to the top, and the last layer goes on below its band.
  const double depth = layer == 1 ? point[z] : std::max(point[z], band.low + hair * band.width());
  return layer == ground.layers() ? depth : std::min(depth, band.high - hair * band.width());
}

Point Terrain::onto_mesh(Point point) const
{
  if (is_flat || !ground.has_surface)
    return point;
  // What the fit leaves out of the surface is shorter than a column, and is felt about as deep as the nodes
  // are apart.
  const Place place = place_of(point);
  const double reach = (base.lines[0][place.column[0] + 1] - base.lines[0][place.column[0]]) / degree;
  const double surface = ground.depth(0, point);
  point[z] += (depth_of(0, place) - surface) * std::exp(-std::max(0., point[z] - surface) / reach);
  return point;
}
} // namespace lsweeps
