#include <lsweeps/mesh/corners.h>

#include <set>

namespace lsweeps
{
namespace
{
/// A greater exponent, as at the vertices of a fine polygon, does no harm.
constexpr double mildest_exponent = .96;
/// Where a wall's admittance or velocity jumps, the field goes as r log r, which is about as hard as this
/// exponent.
constexpr double exponent_at_jump = .8;
/// Along each axis, only so many of a formula's flat interfaces are searched for corners.
constexpr std::size_t most_planes = 24;

/// A wedge of one material round a corner.
struct Sector
{
  double angle;
  double density;
};

/// Whether the first and the last sector end on a sound-soft wall; nothing if the sectors close a circle.
using Walls = std::optional<std::array<bool, 2>>;

/// For u = r^a f(angle), the pair (f, f' / (a rho)) is continuous from sector to sector. The result changes
/// its sign at the least exponent a that suits the walls.
double mismatch(const std::vector<Sector> &sectors, const Walls &walls, double exponent)
{
  const auto carried = [&](std::array<double, 2> pair)
  {
    for (const auto &[angle, density] : sectors)
    {
      const double cosine = std::cos(exponent * angle);
      const double sine = std::sin(exponent * angle);
      pair = {cosine * pair[0] + sine * density * pair[1], cosine * pair[1] - sine / density * pair[0]};
    }
    return pair;
  };
  if (!walls)
    return carried({1, 0})[0] + carried({0, 1})[1] - 2;
  return carried((*walls)[0] ? std::array{0., 1.} : std::array{1., 0.})[(*walls)[1] ? 0 : 1];
}

/// The least one, or 1 if there is none below that.
double exponent_of(const std::vector<Sector> &sectors, const Walls &walls)
{
  constexpr int steps = 100;
  const bool first_sign = mismatch(sectors, walls, .1 / steps) > 0;
  for (int step = 1; step < steps; ++step)
    if ((mismatch(sectors, walls, double(step) / steps) > 0) != first_sign)
      return (step - .5) / steps;
  return 1;
}

/// A cell's part of the space round one of its ridges, which are its vertices in 2D and its edges in 3D.
struct Wedge
{
  Sector sector;
  /// The cell's two faces that meet there.
  std::array<FaceKey, 2> faces;
};

/// Only on a wall, or between two materials, can a vertex belong to a corner.
std::vector<bool> suspect_vertices(const CoarseMesh &mesh)
{
  std::vector<bool> suspect(mesh.vertices.size(), false);
  std::vector<std::optional<GroupId>> materials(mesh.vertices.size());
  for (const MeshElement &cell : mesh.cells)
    for (const Index vertex : cell.vertices)
    {
      suspect[vertex] = suspect[vertex] || materials[vertex].value_or(cell.group) != cell.group;
      materials[vertex] = cell.group;
    }
  for (const auto &[face, condition] : mesh.boundary)
    for (const Index vertex : face)
      suspect[vertex] = true;
  return suspect;
}

/// The angle between the faces `first` and `second` of a cell, in the middle of their ridge.
double angle_between(const CellMap &map, int dim, int first, int second)
{
  Point reference{.5, .5, dim == 3 ? .5 : 0};
  reference[first / 2] = first % 2;
  reference[second / 2] = second % 2;
  const Matrix gradients = dual(map.tangents(reference));
  const Point &one = gradients[first / 2];
  const Point &other = gradients[second / 2];
  const double sign = first % 2 == second % 2 ? -1 : 1;
  return std::acos(std::clamp(sign * dot(one, other) / (length(one) * length(other)), -1., 1.));
}

std::map<FaceKey, std::vector<Wedge>> wedges_by_ridge(const CoarseMesh &mesh, const Property &density)
{
  const std::vector<bool> suspect = suspect_vertices(mesh);
  std::map<FaceKey, std::vector<Wedge>> wedges;
  for (const MeshElement &cell : mesh.cells)
    for (int first = 0; first < 2 * mesh.dim; ++first)
      for (int second = first / 2 * 2 + 2; second < 2 * mesh.dim; ++second)
      {
        FaceKey ridge;
        for (int v = 0; v < 1 << mesh.dim; ++v)
          if ((v >> first / 2 & 1) == first % 2 && (v >> second / 2 & 1) == second % 2)
            ridge.push_back(cell.vertices[v]);
        if (!suspect[ridge.front()] || !suspect[ridge.back()])
          continue;
        const auto own = density.materials().find(cell.group);
        wedges[key_of(ridge)].push_back(
            {{angle_between(mesh.map_of(cell), mesh.dim, first, second),
              own != density.materials().end() ? own->second
                                               : density.overview().minima.value(mesh.vertices[ridge[0]])},
             {key_of(mesh.face_of(cell, first)), key_of(mesh.face_of(cell, second))}});
      }
  return wedges;
}

/// Orders the wedges of a ridge so that each one's second face is the next one's first, from a wall if there
/// is one.
void chain(const CoarseMesh &mesh, std::vector<Wedge> &wedges)
{
  const auto bring = [&](std::size_t place, const auto &is_wanted)
  {
    for (std::size_t i = place; i < wedges.size(); ++i)
      if (is_wanted(wedges[i].faces[0]) || is_wanted(wedges[i].faces[1]))
      {
        if (!is_wanted(wedges[i].faces[0]))
          std::swap(wedges[i].faces[0], wedges[i].faces[1]);
        std::swap(wedges[place], wedges[i]);
        return true;
      }
    return false;
  };
  bring(0, [&](const FaceKey &face) { return mesh.boundary.count(face) > 0; });
  std::size_t next = 1;
  while (next < wedges.size() &&
         bring(next, [&](const FaceKey &face) { return face == wedges[next - 1].faces[1]; }))
    ++next;
  // Bodies that touch along the ridge alone are not coupled there.
  wedges.resize(next);
}

double exponent_at(const CoarseMesh &mesh, std::vector<Wedge> wedges)
{
  using Kind = BoundaryCondition::Kind;
  chain(mesh, wedges);
  std::vector<Sector> sectors;
  std::set<FaceKey> round;
  for (const Wedge &wedge : wedges)
  {
    sectors.push_back(wedge.sector);
    std::copy_if(wedge.faces.begin(), wedge.faces.end(), std::inserter(round, round.end()),
                 [&](const FaceKey &face) { return mesh.round_faces.count(face) > 0; });
  }
  // The chords of a circle meet at an angle, but the circle has none.
  if (round.size() == 2 && mesh.round_faces.at(*round.begin()) == mesh.round_faces.at(*round.rbegin()))
    return 1;
  const auto first = mesh.boundary.find(wedges.front().faces[0]);
  const auto last = mesh.boundary.find(wedges.back().faces[1]);
  if (first == mesh.boundary.end() || last == mesh.boundary.end())
    return exponent_of(sectors, std::nullopt);
  const BoundaryCondition &one = mesh.conditions[first->second];
  const BoundaryCondition &other = mesh.conditions[last->second];
  for (const Kind kind : {one.kind, other.kind})
    if (kind == Kind::absorbing || kind == Kind::axis)
      return 1;
  const double exponent = exponent_of(sectors, std::array{one.is_fixed(), other.is_fixed()});
  double angle = 0;
  for (const Sector &sector : sectors)
    angle += sector.angle;
  const bool jumps = first->second != last->second && angle > .75 * pi;
  return jumps ? std::min(exponent, exponent_at_jump) : exponent;
}

std::vector<Corner> ascending(std::vector<Corner> corners)
{
  std::stable_sort(corners.begin(), corners.end(),
                   [](const Corner &a, const Corner &b) { return a.from[0] < b.from[0]; });
  return corners;
}

/// The domain's two faces, and the flat interfaces of the density between them.
std::vector<double> planes_across(const Medium &medium, int axis)
{
  std::vector<double> planes{medium.domain().lower[axis], medium.domain().upper[axis]};
  for (const FlatInterface &interface : medium.mass_density().overview().interfaces[axis])
    if (planes.size() < most_planes + 2 && interface.position > planes[0] && interface.position < planes[1])
      planes.push_back(interface.position);
  sort_unique(planes);
  return planes;
}

/// Where planes across the axes `one` and `other` cross.
double exponent_at_crossing(const Medium &medium, const Point &point, int one, int other)
{
  constexpr GroupId no_material = -1;
  constexpr double offset = 1e-6;
  std::vector<Sector> sectors;
  for (const auto &[along_one, along_other] : {std::pair(1, 1), {-1, 1}, {-1, -1}, {1, -1}})
  {
    Point inside = point;
    inside[one] += along_one * offset * medium.domain().extent(one);
    inside[other] += along_other * offset * medium.domain().extent(other);
    sectors.push_back({pi / 2, medium.mass_density().value(medium.domain().nearest(inside), no_material)});
  }
  return exponent_of(sectors, std::nullopt);
}
} // namespace

std::vector<Corner> corners_of(const CoarseMesh &mesh, const Medium &medium)
{
  std::vector<Corner> corners;
  for (auto &[ridge, wedges] : wedges_by_ridge(mesh, medium.mass_density()))
    if (const double exponent = exponent_at(mesh, std::move(wedges)); exponent < mildest_exponent)
    {
      const auto [from, to] = std::minmax(mesh.vertices[ridge.front()], mesh.vertices[ridge.back()]);
      corners.push_back({from, to, exponent});
    }
  return ascending(std::move(corners));
}

std::vector<Corner> corners_of_box(const Medium &medium, int dim)
{
  // A grid is interpolated, so it has no jumps.
  if (medium.mass_density().grid() != nullptr)
    return {};
  const std::array<std::vector<double>, 3> planes{planes_across(medium, 0), planes_across(medium, 1),
                                                  dim == 3 ? planes_across(medium, 2) : std::vector{0., 0.}};
  std::vector<Corner> corners;
  for (int along = dim == 2 ? 2 : 0; along < 3; ++along)
  {
    const int one = (along + 1) % 3;
    const int other = (along + 2) % 3;
    for (std::size_t i = 1; i + 1 < planes[one].size(); ++i)
      for (std::size_t j = 1; j + 1 < planes[other].size(); ++j)
        for (std::size_t k = 0; k + 1 < planes[along].size(); ++k)
        {
          Box edge;
          edge.lower[one] = edge.upper[one] = planes[one][i];
          edge.lower[other] = edge.upper[other] = planes[other][j];
          edge.lower[along] = planes[along][k];
          edge.upper[along] = planes[along][k + 1];
          if (const double exponent = exponent_at_crossing(medium, edge.centre(), one, other);
              exponent < mildest_exponent)
            corners.push_back({edge.lower, edge.upper, exponent});
        }
  }
  return ascending(std::move(corners));
}
} // namespace lsweeps
