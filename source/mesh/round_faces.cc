#include <lsweeps/base/errors.h>
#include <lsweeps/base/tensor.h>
#include <lsweeps/mesh/round_faces.h>

namespace lsweeps
{
namespace
{
using Faces = std::vector<const GmshMesh::Element *>;

/// Fits |x - c|^2 = r^2, which is linear in c about the vertices' mean. Unless `asked`, coarse polygons and
/// few vertices, which lie on a circle by accident, do not count.
std::optional<Point> fit_centre(const CoarseMesh &mesh, const Faces &faces, bool asked)
{
  std::vector<Index> corners;
  for (const GmshMesh::Element *face : faces)
    corners.insert(corners.end(), face->vertices.begin(), face->vertices.end());
  sort_unique(corners);
  Point mean{};
  for (const Index v : corners)
    mean = mean + 1. / count(corners) * mesh.vertices[v];
  const double size = mesh.box_of(corners).longest_extent();
  Matrix normal{};
  Point right{};
  for (const Index v : corners)
  {
    const Point x = 1 / size * (mesh.vertices[v] - mean);
    for (int axis = 0; axis < 3; ++axis)
      normal[axis] = normal[axis] + x[axis] / count(corners) * x;
    right = right + dot(x, x) / (2 * count(corners)) * x;
  }
  if (mesh.dim == 2)
    normal[2][2] = 1;
  if (count(corners) < mesh.dim + (asked ? 1 : 2) || determinant(normal) < 1e-10)
    return std::nullopt;
  const Point centre = mean + size * (dual(normal) * right);
  const double radius = length(mesh.vertices[corners[0]] - centre);
  for (const GmshMesh::Element *face : faces)
    for (const Index v : face->vertices)
      if (std::abs(length(mesh.vertices[v] - centre) - radius) > 1e-5 * size ||
          (!asked &&
           length(mesh.vertices[v] - mesh.vertices[face->vertices[0]]) > (mesh.dim == 2 ? .6 : 1.) * radius))
        return std::nullopt;
  return centre;
}
} // namespace

void find_round_faces(CoarseMesh &mesh, const std::vector<GmshMesh::Element> &faces,
                      const std::optional<std::vector<GroupId>> &wanted, const Log &log)
{
  std::map<GroupId, Faces> groups;
  for (const GroupId id : wanted.value_or(std::vector<GroupId>()))
    groups[id];
  for (const GmshMesh::Element &face : faces)
    if (!wanted || groups.count(face.group) > 0)
      groups[face.group].push_back(&face);

  const auto make_round = [&](const Faces &part, bool asked)
  {
    const std::optional<Point> centre = fit_centre(mesh, part, asked);
    if (!centre)
      return false;
    for (const GmshMesh::Element *face : part)
      mesh.round_faces[CoarseMesh::key_of(face->vertices)] = count(mesh.centres);
    mesh.centres.push_back(*centre);
    return true;
  };
  std::vector<GroupId> &found = mesh.round_groups;
  for (const auto &[id, group] : groups)
  {
    if (group.empty())
      throw InputError(text("Domain/Round boundaries: the mesh has no boundary id ", id, "."));
    const std::size_t before = mesh.centres.size();
    std::map<int, Faces> entities;
    for (const GmshMesh::Element *face : make_round(group, wanted.has_value()) ? Faces() : group)
      entities[face->entity].push_back(face);
    for (const auto &[entity, part] : entities)
      make_round(part, false);
    if (mesh.centres.size() > before)
      found.push_back(id);
    else if (wanted)
      throw InputError(text("Domain/Round boundaries: no part of id ", id, " lies on a ",
                            mesh.dim == 2 ? "circle." : "sphere."));
  }
  if (!found.empty())
    log.line("Round boundaries: ", join(found, ", "));
}
} // namespace lsweeps
