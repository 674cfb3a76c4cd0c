#include <lsweeps/base/tensor.h>
#include <lsweeps/formats/byte_stream.h>
#include <lsweeps/mesh/coarse_mesh.h>
#include <lsweeps/mesh/round_faces.h>

#include <set>

namespace lsweeps
{
namespace
{
constexpr int absorbing = 0;
constexpr int soft = 1;
constexpr int hard = 2;

void mirror(GmshMesh::Element &cell)
{
  for (std::size_t v = 0; v < cell.vertices.size(); v += 2)
    std::swap(cell.vertices[v], cell.vertices[v + 1]);
}

/// The vertices (in 2D) or edges (in 3D) of a face in lexicographic order.
std::vector<FaceKey> ridges_of(const std::vector<Index> &face)
{
  if (face.size() == 2)
    return {{face[0]}, {face[1]}};
  return {CoarseMesh::key_of({face[0], face[1]}), CoarseMesh::key_of({face[2], face[3]}),
          CoarseMesh::key_of({face[0], face[2]}), CoarseMesh::key_of({face[1], face[3]})};
}
} // namespace

CoarseMesh::CoarseMesh(const DomainSettings &settings, int dim, const Log &log) : dim(dim)
{
  GmshMesh file = read_gmsh(settings.mesh_file, dim);
  vertices = std::move(file.vertices);
  cells = std::move(file.cells);
  for (const GmshMesh::Element &cell : cells)
    for (const Index vertex : cell.vertices)
      domain.extend(vertices[vertex]);
  orient_cells(settings.mesh_file);
  log.line("Mesh file: ", cells.size(), " cells over ", box_text(domain, dim), " m");
  set_conditions(settings, file.faces, log);
  find_round_faces(*this, file.faces, settings.round_boundaries, log);
}

FaceKey CoarseMesh::key_of(std::vector<Index> corners)
{
  std::sort(corners.begin(), corners.end());
  return corners;
}

std::vector<Index> CoarseMesh::face_of(const GmshMesh::Element &cell, int face) const
{
  std::vector<Index> corners;
  for (int v = 0; v < 1 << dim; ++v)
    if ((v >> face / 2 & 1) == face % 2)
      corners.push_back(cell.vertices[v]);
  return corners;
}

Box CoarseMesh::box_of(const std::vector<Index> &corners) const
{
  Box box;
  for (const Index vertex : corners)
    box.extend(vertices[vertex]);
  return box;
}

bool CoarseMesh::lies_on(const FaceKey &face, int axis, double position) const
{
  return std::all_of(face.begin(), face.end(),
                     [&](Index v)
                     { return std::abs(vertices[v][axis] - position) <= 1e-7 * domain.longest_extent(); });
}

double CoarseMesh::longest_edge(const GmshMesh::Element &cell) const
{
  double longest = 0;
  for (int v = 0; v < 1 << dim; ++v)
    for (int axis = 0; axis < dim; ++axis)
      longest =
          std::max(longest, length(vertices[cell.vertices[v]] - vertices[cell.vertices[v ^ 1 << axis]]));
  return longest;
}

int CoarseMesh::orientation(const GmshMesh::Element &cell) const
{
  int sum = 0;
  for (int v = 0; v < 1 << dim; ++v)
  {
    Matrix edges = identity_matrix;
    for (int axis = 0; axis < dim; ++axis)
      edges[axis] = vertices[cell.vertices[v | 1 << axis]] - vertices[cell.vertices[v & ~(1 << axis)]];
    const double volume = determinant(edges);
    sum += volume > 0 ? 1 : volume < 0 ? -1 : 0;
  }
  return sum / (1 << dim);
}

void CoarseMesh::orient_cells(const std::string &path)
{
  // A whole surface may be drawn clockwise; a cell that differs from the rest of its surface is inverted.
  std::map<int, int> votes;
  for (const GmshMesh::Element &cell : cells)
    votes[cell.entity] += orientation(cell);
  for (GmshMesh::Element &cell : cells)
  {
    if (votes[cell.entity] < 0)
      mirror(cell);
    if (orientation(cell) != 1)
      refuse_file(path, "element ", cell.number, ", near ", point_text(box_of(cell.vertices).centre(), dim),
                  ", is inverted or not convex. Mesh that region again, finer or with smoothing.");
  }
}

void CoarseMesh::set_conditions(const DomainSettings &settings, const std::vector<GmshMesh::Element> &faces,
                                const Log &log)
{
  for (const GmshMesh::Element &cell : cells)
    for (int face = 0; face < 2 * dim; ++face)
      if (const auto [entry, is_new] = boundary.emplace(key_of(face_of(cell, face)), -1); !is_new)
        boundary.erase(entry);

  std::set<GroupId> known;
  for (const GmshMesh::Element &face : faces)
    if (boundary.count(key_of(face.vertices)) > 0)
      known.insert(face.group);
  const auto set = [&](const std::string &parameter, GroupId id, int condition)
  {
    if (known.count(id) == 0)
      throw InputError(text("Domain/", parameter, ": '", settings.mesh_file, "' has no boundary id ", id,
                            ". ",
                            known.empty() ? "It has none: put the boundaries in physical groups."
                                          : "It has: " + join(known, ", ") + "."));
    for (const GmshMesh::Element &face : faces)
      if (const auto entry = boundary.find(key_of(face.vertices));
          face.group == id && entry != boundary.end())
      {
        if (entry->second >= 0 && entry->second != condition)
          throw InputError(text("Domain/", parameter, ": the faces of boundary id ", id,
                                " have another condition already."));
        entry->second = condition;
      }
  };
  for (const GroupId id : settings.sound_soft)
    set("Sound-soft boundaries", id, soft);
  for (const GroupId id : settings.sound_hard)
    set("Sound-hard boundaries", id, hard);
  for (const auto &[id, impedance] : settings.impedances)
  {
    if (impedance == 0. || impedance.real() < 0)
      throw InputError(text("Domain/Impedance boundaries: the impedance of id ", id,
                            " must not be zero, nor have a negative real part."));
    conditions.push_back({BoundaryCondition::Kind::impedance, 1. / impedance});
    set("Impedance boundaries", id, count(conditions) - 1);
  }

  int unnamed = 0;
  bool has_top = false;
  for (auto &[face, condition] : boundary)
  {
    const bool on_top = lies_on(face, dim - 1, domain.lower[dim - 1]);
    has_top = has_top || on_top;
    if (condition < 0 && settings.free_surface && on_top)
      condition = soft;
    for (int axis = 0; axis < dim && condition < 0; ++axis)
      if (lies_on(face, axis, domain.lower[axis]) || lies_on(face, axis, domain.upper[axis]))
        condition = absorbing;
    if (condition < 0)
      condition = hard, ++unnamed;
  }
  if (settings.free_surface && !has_top)
    throw InputError("Domain/Free surface: the mesh has no flat top. List the surface's id under Sound-soft "
                     "boundaries instead.");
  if (unnamed > 0)
    log.warn(
        unnamed,
        " boundary faces have no condition and do not lie on the mesh's bounding box. They are sound-hard.");
}

void CoarseMesh::extrude(int axis, int side, int layers, double width)
{
  const double plane = (side < 0 ? domain.lower : domain.upper)[axis];
  struct Base
  {
    std::vector<Index> corners;
    GroupId material;
  };
  std::vector<Base> bases;
  std::map<FaceKey, int> condition_beside;
  for (const GmshMesh::Element &cell : cells)
    for (int face = 0; face < 2 * dim; ++face)
    {
      const std::vector<Index> corners = face_of(cell, face);
      const auto entry = boundary.find(key_of(corners));
      if (entry != boundary.end() && entry->second == absorbing && lies_on(corners, axis, plane))
        bases.push_back({corners, cell.group});
      else if (entry != boundary.end())
        for (const FaceKey &ridge : ridges_of(corners))
          condition_beside[ridge] = entry->second;
    }

  std::map<std::pair<Index, int>, Index> copies;
  const auto lifted = [&](std::vector<Index> corners, int layer)
  {
    for (Index &vertex : layer == 0 ? Span<Index>() : Span<Index>(corners))
    {
      const auto [copy, is_new] = copies.emplace(std::pair(vertex, layer), count(vertices));
      if (is_new)
      {
        vertices[vertex][axis] = plane;
        vertices.push_back(Point(vertices[vertex]));
        vertices.back()[axis] += side * width * layer / layers;
      }
      vertex = copy->second;
    }
    return corners;
  };
  const auto swept = [&](const std::vector<Index> &corners, int layer)
  {
    std::vector<Index> both = lifted(corners, layer);
    for (const Index vertex : lifted(corners, layer + 1))
      both.push_back(vertex);
    return both;
  };
  for (const Base &base : bases)
  {
    boundary.erase(key_of(base.corners));
    boundary[key_of(lifted(base.corners, layers))] = absorbing;
    for (int layer = 0; layer < layers; ++layer)
    {
      GmshMesh::Element &cell =
          cells.emplace_back(GmshMesh::Element{swept(base.corners, layer), base.material, 0, 0});
      if (orientation(cell) < 0)
        mirror(cell);
      for (const FaceKey &ridge : ridges_of(base.corners))
        if (const auto beside = condition_beside.find(ridge); beside != condition_beside.end())
          boundary[key_of(swept(ridge, layer))] = beside->second;
    }
  }
}

void CoarseMesh::add_layer(int layers, double width)
{
  for (int axis = 0; axis < dim; ++axis)
    for (const int side : {-1, 1})
      extrude(axis, side, layers, width);
}
} // namespace lsweeps
