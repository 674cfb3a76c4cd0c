#include <lsweeps/mesh/fitted_mesh.h>

#include <numeric>

namespace lsweeps
{
namespace
{
constexpr GroupId no_material = -1;
/// Cells along a quarter of each circle, and along a side of the square in the middle.
constexpr int cells_per_quarter = 4;
/// Of the least radius: half the side of that square.
constexpr double core_share = .45;
/// The greatest ratio of the radii of two rings of vertices in a row.
constexpr double ring_ratio = 1.7;
/// Of the distances from the centre to the sides: the greatest over the least, and the least over the
/// greatest radius.
constexpr double most_lopsided = 3;
constexpr double least_clearance = 1.08;
/// Relative to the radius, how far a jump may lie from its circle.
constexpr double roundness = 1e-7;

class CircleFinder
{
public:
  CircleFinder(const Medium &medium, bool has_axis) : medium(medium), has_axis(has_axis), box(medium.domain())
  {
    if (has_axis)
      box.lower[0] = -box.upper[0];
  }

  std::optional<Circles> find() const
  {
    const std::optional<Point> seed = middle_of_variation();
    // The outermost jumps on a line through the body lie evenly about the circles' diameter across that line.
    Circles circles{seed.value_or(Point{}), {}};
    for (int axis = has_axis ? 1 : 0; axis < 2 && seed; ++axis)
    {
      const std::vector<double> ahead = jumps_along(circles.centre, identity_matrix[axis]);
      const std::vector<double> behind = jumps_along(circles.centre, -1 * identity_matrix[axis]);
      if (ahead.empty() || behind.empty())
        return std::nullopt;
      circles.centre[axis] += (ahead.back() - behind.back()) / 2;
    }
    circles.radii = jumps_along(circles.centre, identity_matrix[0]);
    return seed && !circles.radii.empty() && explain_medium(circles) ? std::optional(circles) : std::nullopt;
  }

  const Medium &medium;
  bool has_axis;
  /// With its mirror image beyond an axis.
  Box box;

private:
  std::vector<double> at(Point point) const
  {
    point[0] = has_axis ? std::abs(point[0]) : point[0];
    std::vector<double> values;
    for (const Property *property : properties)
      if (!property->is_uniform())
        values.push_back(property->value(medium.domain().nearest(point), no_material));
    return values;
  }

  const std::vector<const Property *> properties = medium.properties();

  std::optional<Point> middle_of_variation() const
  {
    const Overview &density = medium.mass_density().overview();
    const Lattice &lattice = density.minima.lattice();
    const float outside = density.minima.all_values().back();
    Box varied;
    for (std::size_t i = 0; i < product(lattice.shape); ++i)
      if (const MultiIndex node = unflatten(i, lattice.shape);
          density.minima.at(node) != outside || density.maxima.at(node) != outside)
        varied.extend(lattice.point(node));
    return varied.empty() ? std::nullopt
                          : std::optional(Point{has_axis ? 0 : varied.centre()[0], varied.centre()[1], 0});
  }

  /// The distances at which the medium changes, up to the side of the box. Of a medium that varies smoothly,
  /// just too many.
  std::vector<double> jumps_along(const Point &start, const Point &direction) const
  {
    constexpr int steps = 4000;
    constexpr int halvings = 45;
    const double step = length(box.nearest(start + box.longest_extent() * direction) - start) / steps;
    std::vector<double> jumps;
    for (int i = 0; i < steps && jumps.size() <= most_circles; ++i)
      if (const auto before = at(start + i * step * direction);
          before != at(start + (i + 1) * step * direction))
      {
        Range between{i * step, (i + 1) * step};
        for (int halving = 0; halving < halvings; ++halving)
        {
          const double middle = (between.low + between.high) / 2;
          (at(start + middle * direction) == before ? between.low : between.high) = middle;
        }
        jumps.push_back(between.low);
      }
    return jumps;
  }

  /// Whether the medium depends on nothing but the ring in which a point lies.
  bool explain_medium(const Circles &circles) const
  {
    const auto agrees = [&](const Point &point)
    {
      const auto ring =
          std::lower_bound(circles.radii.begin(), circles.radii.end(), length(point - circles.centre));
      const double radius =
          ring == circles.radii.end() ? circles.radii.back() * (1 + roundness) : *ring * (1 - roundness);
      return at(point) == at(circles.centre + radius * identity_matrix[0]);
    };
    constexpr int directions = 97;
    for (const double radius : circles.radii)
      for (int i = 0; i < directions; ++i)
        for (const double side : {1 - roundness, 1 + roundness})
          if (const double angle = 2 * pi * i / directions;
              !agrees(circles.centre + side * radius * Point{std::cos(angle), std::sin(angle), 0}))
            return false;
    // The overviews hold any feature, however thin. Away from the circles they must show none.
    for (const Property *property : medium.properties())
    {
      const Overview &overview = property->overview();
      const Lattice &lattice = overview.minima.lattice();
      for (std::size_t i = 0; i < product(lattice.shape) && overview.least < overview.greatest; ++i)
      {
        const MultiIndex node = unflatten(i, lattice.shape);
        const double distance = length(lattice.point(node) - circles.centre);
        const auto is_close = [&](double radius)
        { return std::abs(distance - radius) < 2 * std::hypot(lattice.spacing[0], lattice.spacing[1]); };
        if (std::none_of(circles.radii.begin(), circles.radii.end(), is_close) &&
            (overview.minima.at(node) < overview.maxima.at(node) || !agrees(lattice.point(node))))
          return false;
      }
    }
    return circles.radii.size() <= most_circles;
  }

  static constexpr std::size_t most_circles = 8;
};

/// A square of cells in the middle, and rings round it that pass through the circles and end on the box.
class RingMesher
{
public:
  RingMesher(const Circles &circles, const Box &box, bool has_axis) : circles(circles), has_axis(has_axis)
  {
    mesh.centres = {circles.centre};
    const double half = core_share * circles.radii[0];
    const Box core{circles.centre - Point{half, half, 0}, circles.centre + Point{half, half, 0}};
    for (int j = 0; j <= n; ++j)
      for (int i = 0; i <= n; ++i)
      {
        mesh.vertices.push_back(point_in(core, {i, j}));
        if (const Index last = count(mesh.vertices) - 1; i > 0 && j > 0)
          add_cell({last - n - 2, last - n - 1, last - 1, last});
      }
    for (int k = 0; k < 4 * n; ++k)
      ring.push_back(on_rim(k)[0] + (n + 1) * on_rim(k)[1]);

    for (std::size_t i = 0; i < circles.radii.size(); ++i)
    {
      const double inner = circles.radii[i == 0 ? 0 : i - 1];
      const double ratio = circles.radii[i] / inner;
      for (int steps = steps_for(ratio), step = 1; step <= steps; ++step)
        add_ring([&](int k) { return on_circle(k, inner * std::pow(ratio, double(step) / steps)); }, true);
    }
    const double radius = circles.radii.back();
    const double ratio = std::min(box.extent(0), box.extent(1)) / 2 / radius;
    for (int steps = steps_for(ratio), step = 1; step <= steps; ++step)
    {
      const double share = step == steps ? 1 : (std::pow(ratio, double(step) / steps) - 1) / (ratio - 1);
      add_ring([&](int k) { return (1 - share) * on_circle(k, radius) + share * point_in(box, on_rim(k)); },
               false);
    }
    for (int k = 0; k < 4 * n; ++k)
      if (const FaceKey face = key_of({ring[k], ring[(k + 1) % (4 * n)]}); is_kept(face))
        mesh.boundary[face] = CoarseMesh::absorbing;
  }

  CoarseMesh mesh;

private:
  static constexpr int n = cells_per_quarter;

  static int steps_for(double ratio)
  {
    return std::max(1, int(std::ceil(std::log(ratio) / std::log(ring_ratio))));
  }

  /// The place in a square lattice of vertex k of its rim, from the lower corner on.
  static std::array<int, 2> on_rim(int k)
  {
    const std::array<std::array<int, 2>, 4> places{{{k % n, 0}, {n, k % n}, {n - k % n, n}, {0, n - k % n}}};
    return places[k / n];
  }

  static Point point_in(const Box &square, const std::array<int, 2> &place)
  {
    const auto between = [&](int axis)
    { return (square.lower[axis] * (n - place[axis]) + square.upper[axis] * place[axis]) / n; };
    return {between(0), between(1), 0};
  }

  Point on_circle(int k, double radius) const
  {
    const double angle = pi / 2 * (double(k) / n - 1.5);
    return circles.centre + radius * Point{2 * on_rim(k)[0] == n ? 0 : std::cos(angle), std::sin(angle), 0};
  }

  bool is_kept(const std::vector<Index> &corners) const
  {
    return !has_axis || mesh.box_of(corners).centre()[0] > 0;
  }

  void add_cell(std::vector<Index> corners)
  {
    if (!is_kept(corners))
      return;
    MeshElement &cell = mesh.cells.emplace_back(MeshElement{std::move(corners)});
    if (mesh.orientation(cell) < 0)
      CoarseMesh::mirror(cell);
    for (int face = 0; face < 4 && has_axis; ++face)
      if (const FaceKey key = key_of(mesh.face_of(cell, face)); mesh.box_of(key).upper[0] == 0)
        mesh.boundary[key] = CoarseMesh::on_axis;
  }

  void add_ring(const std::function<Point(int)> &position, bool is_round)
  {
    const Index first = count(mesh.vertices);
    for (int k = 0; k < 4 * n; ++k)
      mesh.vertices.push_back(position(k));
    for (int k = 0; k < 4 * n; ++k)
    {
      const int next = (k + 1) % (4 * n);
      add_cell({ring[k], first + k, ring[next], first + next});
      if (const FaceKey face = key_of({first + k, first + next}); is_round && is_kept(face))
        mesh.round_faces[face] = 0;
    }
    std::iota(ring.begin(), ring.end(), first);
  }

  const Circles &circles;
  bool has_axis;
  /// The outermost vertices so far.
  std::vector<Index> ring;
};
} // namespace

std::optional<CoarseMesh> mesh_fitted_to(Medium &medium, const std::array<BoundaryCondition, 6> &sides)
{
  using Kind = BoundaryCondition::Kind;
  const bool has_axis = sides[0].kind == Kind::axis;
  for (int side = has_axis ? 1 : 0; side < 4; ++side)
    if (sides[side].kind != Kind::absorbing)
      return std::nullopt;
  for (const Property *property : medium.properties())
    if (property->grid() != nullptr || property->is_only_sampled())
      return std::nullopt;
  // Only the projection of solids knows that a cell between two circles is uniform in any further property.
  if (medium.further_properties_vary() && medium.solids() == nullptr)
    return std::nullopt;
  const CircleFinder finder(medium, has_axis);
  const std::optional<Circles> circles = finder.find();
  if (!circles)
    return std::nullopt;
  Range distances;
  for (const int axis : {0, 1})
    for (const double side : {finder.box.lower[axis], finder.box.upper[axis]})
      distances.extend(std::abs(side - circles->centre[axis]));
  if (distances.high > most_lopsided * distances.low ||
      distances.low < least_clearance * circles->radii.back())
    return std::nullopt;

  CoarseMesh mesh = RingMesher(*circles, finder.box, has_axis).mesh;
  mesh.domain = medium.domain();
  mesh.open_sides = {!has_axis, true, true, true};
  const bool is_sound = std::all_of(mesh.cells.begin(), mesh.cells.end(),
                                    [&](const MeshElement &cell) { return mesh.orientation(cell) == 1; });
  if (is_sound)
    medium.circles = circles;
  return is_sound ? std::optional(std::move(mesh)) : std::nullopt;
}
} // namespace lsweeps
