#include <lsweeps/base/errors.h>
#include <lsweeps/mesh/round_faces.h>

#include <set>

namespace lsweeps
{
namespace
{
/// Places in the file's list of faces.
using Faces = std::vector<Index>;

class RoundnessTest
{
public:
  RoundnessTest(const GmshMesh &file, int dim) : file(file), dim(dim) {}

  /// Fits |x - c|^2 = r^2, which is linear in c about the vertices' mean.
  std::optional<Ball> through(const std::vector<Index> &corners) const
  {
    const Moments moments = moments_of(corners);
    if (count(corners) <= dim || moments.is_flat())
      return std::nullopt;
    const Point centre = moments.mean + moments.size * (dual(moments.second) * moments.third);
    const double radius = length(file.nodes[corners[0]] - centre);
    for (const Index v : corners)
      if (std::abs(length(file.nodes[v] - centre) - radius) > 1e-5 * moments.size)
        return std::nullopt;
    return Ball{centre, radius};
  }

  /// Unless `asked`, coarse polygons and few vertices, which lie on a circle by accident, do not count.
  std::optional<Ball> fit(const Faces &faces, bool asked) const
  {
    const std::vector<Index> corners = corners_of(faces);
    const std::optional<Ball> ball = through(corners);
    if (!ball || asked)
      return ball;
    for (const Index face : faces)
      for (const Index v : key_of(file.faces[face]))
        if (count(corners) < dim + 2 || length(file.nodes[v] - file.nodes[file.faces[face].nodes[0]]) >
                                            (dim == 2 ? .6 : 1.) * ball->radius)
          return std::nullopt;
    return ball;
  }

  /// The corners of straight walls often lie on one circle, as those of a rectangle or a trapezoid do, and
  /// the rims of a cylinder on one sphere. So only a curve or surface that bends within itself can be round.
  std::vector<Faces> bent_parts(const Faces &faces) const
  {
    std::map<int, Faces> entities;
    for (const Index face : faces)
      entities[file.faces[face].entity].push_back(face);
    std::vector<Faces> parts;
    for (const auto &[entity, all] : entities)
      for (const Faces &part : connected_parts(all))
        if (!moments_of(corners_of(part)).is_flat() &&
            (dim == 2 ? is_no_trapezoid(part) : has_inner_vertex(part)))
          parts.push_back(part);
    return parts;
  }

private:
  struct Moments
  {
    bool is_flat() const { return !(determinant(second) >= 1e-10); }

    Point mean{};
    double size = 0;
    Matrix second{};
    Point third{};
  };

  std::vector<Index> corners_of(const Faces &faces) const
  {
    std::vector<Index> corners;
    for (const Index face : faces)
      for (const Index corner : key_of(file.faces[face]))
        corners.push_back(corner);
    sort_unique(corners);
    return corners;
  }

  Moments moments_of(const std::vector<Index> &corners) const
  {
    Moments moments;
    Box box;
    for (const Index v : corners)
    {
      moments.mean = moments.mean + 1. / count(corners) * file.nodes[v];
      box.extend(file.nodes[v]);
    }
    moments.size = box.longest_extent();
    for (const Index v : corners)
    {
      const Point x = 1 / moments.size * (file.nodes[v] - moments.mean);
      for (int axis = 0; axis < 3; ++axis)
        moments.second[axis] = moments.second[axis] + x[axis] / count(corners) * x;
      moments.third = moments.third + dot(x, x) / (2 * count(corners)) * x;
    }
    if (dim == 2)
      moments.second[2][2] = 1;
    return moments;
  }

  std::map<FaceKey, Faces> faces_by_ridge(const Faces &faces) const
  {
    std::map<FaceKey, Faces> around;
    for (const Index face : faces)
      for (const FaceKey &ridge : ridges_of(file.faces[face]))
        around[ridge].push_back(face);
    return around;
  }

  std::vector<Faces> connected_parts(const Faces &faces) const
  {
    const std::map<FaceKey, Faces> around = faces_by_ridge(faces);
    std::set<Index> seen;
    std::vector<Faces> parts;
    for (const Index seed : faces)
      if (seen.insert(seed).second)
      {
        Faces part{seed};
        for (std::size_t i = 0; i < part.size(); ++i)
          for (const FaceKey &ridge : ridges_of(file.faces[part[i]]))
            for (const Index other : around.at(ridge))
              if (seen.insert(other).second)
                part.push_back(other);
        parts.push_back(part);
      }
    return parts;
  }

  /// An arc of few segments has equal ones.
  bool is_no_trapezoid(const Faces &part) const
  {
    const auto chord = [&](Index face)
    { return length(file.nodes[file.faces[face].nodes[0]] - file.nodes[file.faces[face].nodes[1]]); };
    return part.size() > 3 ||
           std::all_of(part.begin(), part.end(),
                       [&](Index face) { return std::abs(chord(face) / chord(part[0]) - 1) < 1e-3; });
  }

  bool has_inner_vertex(const Faces &part) const
  {
    std::vector<Index> rim;
    for (const auto &[ridge, faces] : faces_by_ridge(part))
      if (faces.size() == 1)
        rim.insert(rim.end(), ridge.begin(), ridge.end());
    sort_unique(rim);
    return rim.size() < corners_of(part).size();
  }

  const GmshMesh &file;
  int dim;
};
} // namespace

std::optional<Ball> ball_through(const GmshMesh &file, int dim, const std::vector<Index> &nodes)
{
  return RoundnessTest(file, dim).through(nodes);
}

RoundFaces::RoundFaces(const GmshMesh &file, int dim, const std::optional<std::vector<GroupId>> &wanted,
                       const Log &log)
{
  std::map<GroupId, Faces> by_group;
  for (const GroupId id : wanted.value_or(std::vector<GroupId>()))
    by_group[id];
  for (Index face = 0; face < count(file.faces); ++face)
    for (const GroupId id : file.faces[face].groups)
      if (!wanted || by_group.count(id) > 0)
        by_group[id].push_back(face);

  const RoundnessTest test(file, dim);
  const auto make_round = [&](const Faces &part, bool asked)
  {
    const std::optional<Ball> sphere = test.fit(part, asked);
    if (!sphere)
      return false;
    for (const Index face : part)
      sphere_of[face] = count(spheres);
    spheres.push_back(*sphere);
    return true;
  };
  const char *figure = dim == 2 ? "circle" : "sphere";
  for (const auto &[id, group] : by_group)
  {
    if (group.empty())
      throw InputError(text("Domain/Round boundaries: the mesh has no boundary id ", id, "."));
    const std::size_t before = spheres.size();
    const std::vector<Faces> parts = test.bent_parts(group);
    Faces bent;
    for (const Faces &part : parts)
      bent.insert(bent.end(), part.begin(), part.end());
    if (!(wanted && make_round(group, true)) && !make_round(bent, false))
      for (const Faces &part : parts)
        make_round(part, false);
    if (spheres.size() > before)
      groups.push_back(id);
    else if (wanted)
      throw InputError(text("Domain/Round boundaries: no part of id ", id, " lies on a ", figure, "."));
    else if (constexpr std::size_t many = 10; dim == 2 && group.size() > many && test.fit(group, false))
      log.warn("the corners of id ", id, " lie on a ", figure,
               ", but its sides are straight lines, and stay so. Round boundaries can list it.");
  }
}

Curves RoundFaces::curves(const GmshMesh &file) const
{
  Curves middles;
  for (const auto &[place, sphere] : sphere_of)
  {
    const GmshMesh::Element &face = file.faces[place];
    for (const FaceKey &edge :
         face.shape == GmshMesh::Shape::line ? std::vector<FaceKey>{key_of(face)} : ridges_of(face))
      middles[edge] = spheres[sphere].nearest(.5 * (file.nodes[edge[0]] + file.nodes[edge[1]]));
  }
  return middles;
}

void RoundFaces::keep_within(const GmshMesh &file, const Curves &kept)
{
  for (auto entry = sphere_of.begin(); entry != sphere_of.end();)
  {
    const GmshMesh::Element &face = file.faces[entry->first];
    const std::vector<FaceKey> edges =
        face.shape == GmshMesh::Shape::line ? std::vector<FaceKey>{key_of(face)} : ridges_of(face);
    entry = std::all_of(edges.begin(), edges.end(), [&](const FaceKey &edge) { return kept.count(edge) > 0; })
                ? std::next(entry)
                : sphere_of.erase(entry);
  }
}
} // namespace lsweeps
