#include <lsweeps/base/domain_settings.h>
#include <lsweeps/formats/units.h>
#include <lsweeps/mesh/mesh_file.h>
#include <lsweeps/mesh/round_faces.h>

namespace lsweeps
{
namespace
{
bool is_tensor(const GmshMesh::Element &cell)
{
  return cell.shape == GmshMesh::Shape::quadrilateral || cell.shape == GmshMesh::Shape::hexahedron;
}

std::string cells_text(const GmshMesh &file)
{
  const std::array<const char *, 7> nouns{"",           "",          "triangles", "quadrilaterals",
                                          "tetrahedra", "hexahedra", "prisms"};
  std::map<GmshMesh::Shape, int> counts;
  for (const GmshMesh::Element &cell : file.cells)
    ++counts[cell.shape];
  std::vector<std::string> parts;
  parts.reserve(counts.size());
  for (const auto &[shape, number] : counts)
    parts.push_back(text(number, " ", nouns[std::size_t(shape)]));
  return join(parts, " and ");
}

void set_materials(CoarseMesh &mesh, const GmshMesh &file)
{
  std::map<std::vector<GroupId>, GroupId> materials;
  GroupId next = 1;
  for (const GmshMesh::Element &cell : file.cells)
    next = std::max(next, cell.groups.empty() ? 0 : cell.groups.back() + 1);
  for (MeshElement &cell : mesh.cells)
  {
    const std::vector<GroupId> &groups = file.cells[cell.origin].groups;
    if (materials.count(groups) == 0)
    {
      materials[groups] = groups.size() > 1 ? next++ : groups.empty() ? 0 : groups[0];
      mesh.groups_of[materials[groups]] = groups.empty() ? std::vector{0} : groups;
    }
    cell.group = materials[groups];
  }
}

/// A whole surface may be drawn clockwise, and a simplex is sound either way round. Any other cell that
/// differs from the rest of its surface is inverted.
void orient_cells(CoarseMesh &mesh, const GmshMesh &file, const std::string &path)
{
  std::map<int, int> votes;
  for (const MeshElement &cell : mesh.cells)
    votes[file.cells[cell.origin].entity] += mesh.orientation(cell);
  for (MeshElement &cell : mesh.cells)
  {
    const GmshMesh::Element &origin = file.cells[cell.origin];
    if (is_tensor(origin) ? votes[origin.entity] < 0 : mesh.orientation(cell) < 0)
      CoarseMesh::mirror(cell);
    if (mesh.orientation(cell) != 1)
      refuse_file(path, "element ", origin.number, ", near ",
                  point_text(mesh.box_of(cell.vertices).centre(), mesh.dim),
                  ", is inverted or not convex. Mesh that region again, finer or with smoothing.");
  }
}

std::optional<CoarseMesh> assemble(const GmshMesh &file, int dim, const DomainSettings &settings,
                                   Geometry geometry, RoundFaces round, Curves curves, bool splits,
                                   const Log &log)
{
  const bool is_second_order = !curves.empty();
  // The middles that splitting adds belong on the circles too.
  if (splits && !is_second_order)
    curves = round.curves(file);
  // A circle bends a little more than the parabola that stands in for it here.
  if (const int straightened = straighten_inverted(file, dim, is_second_order ? 0 : .01, curves);
      straightened > 0)
  {
    round.keep_within(file, curves);
    log.warn(straightened, " cells of the mesh would be inverted by their curves, and are made straight. "
                           "Mesh curved boundaries finer.");
  }
  TensorMesh tensor(file, dim, curves, splits);
  CoarseMesh mesh;
  mesh.dim = dim;
  mesh.vertices = std::move(tensor.vertices);
  mesh.cells = std::move(tensor.cells);
  mesh.round_groups = round.groups;
  for (const Ball &sphere : round.spheres)
    mesh.centres.push_back(sphere.centre);
  for (const MeshElement &face : tensor.faces)
    if (const auto sphere = round.sphere_of.find(face.origin); sphere != round.sphere_of.end())
    {
      mesh.round_faces[key_of(face.vertices)] = sphere->second;
      for (const Index vertex : face.vertices)
        if (vertex >= count(file.nodes))
          mesh.vertices[vertex] = round.spheres[sphere->second].nearest(mesh.vertices[vertex]);
    }
  for (MeshElement &cell : mesh.cells)
  {
    if (!is_second_order)
      cell.nodes.clear();
    for (const Index vertex : cell.vertices)
      mesh.domain.extend(mesh.vertices[vertex]);
    for (const Point &node : cell.nodes)
      mesh.domain.extend(node);
  }
  set_materials(mesh, file);
  orient_cells(mesh, file, settings.mesh_file);
  if (!set_conditions(mesh, file, tensor.faces, settings, geometry, log))
    return std::nullopt;
  for (const auto &[face, condition] : mesh.boundary)
    for (int side = 0; side < 2 * dim && condition == CoarseMesh::absorbing; ++side)
      mesh.open_sides[side] =
          mesh.open_sides[side] ||
          mesh.lies_on(face, side / 2, (side % 2 == 0 ? mesh.domain.lower : mesh.domain.upper)[side / 2]);
  log.line("Mesh file: ", cells_text(file), is_second_order ? " of second order" : "",
           splits ? text(", split into ", mesh.cells.size(), " cells,") : "", " over ",
           box_text(mesh.domain, dim), " m");
  if (!round.groups.empty())
    log.line("Round boundaries: ", join(round.groups, ", "));
  return mesh;
}
} // namespace

CoarseMesh read_coarse_mesh(const DomainSettings &settings, int dim, const Log &log, Geometry geometry)
{
  const std::optional<double> metres = settings.mesh_unit.empty() ? 1 : metres_in(settings.mesh_unit);
  if (!metres)
    throw InputError(text("Domain/Mesh unit: ", excerpt(settings.mesh_unit),
                          " is no unit of length, such as m, mm or km."));
  GmshMesh file = read_gmsh(settings.mesh_file, dim);
  for (Point &node : file.nodes)
    node = *metres * node;
  const Curves curves = curves_of(file);
  if (!curves.empty() && !settings.round_boundaries.value_or(std::vector<GroupId>()).empty())
    log.warn("the mesh has curves of its own, so Round boundaries is not used.");
  const RoundFaces round =
      curves.empty() ? RoundFaces(file, dim, settings.round_boundaries, log) : RoundFaces();
  std::optional<CoarseMesh> mesh;
  if (std::all_of(file.cells.begin(), file.cells.end(), is_tensor))
    mesh = assemble(file, dim, settings, geometry, round, curves, false, log);
  if (!mesh)
    mesh = assemble(file, dim, settings, geometry, round, curves, true, log);
  if (!mesh)
    refuse_file(settings.mesh_file, "its interior faces with a condition cannot be opened. Mesh them finer.");
  return std::move(*mesh);
}
} // namespace lsweeps
