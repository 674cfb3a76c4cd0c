#include <lsweeps/formats/gmsh.h>
#include <lsweeps/formats/text.h>

#include <cmath>
#include <unordered_map>

namespace lsweeps
{
namespace
{
class GmshReader
{
public:
  GmshReader(const std::string &path, int dim) : path(path), dim(dim)
  {
    const std::string start = ByteStream(path).read(0, 64);
    if (const auto head = words(start, " \r\n");
        head.size() > 2 && head[0] == "$MeshFormat" && head[2] == "1")
      refuse_file(path, "this is a binary Gmsh file. Save it as ASCII (Mesh.Binary = 0).");
    contents = read_text(path);
  }

  GmshMesh read()
  {
    if (!seek("$MeshFormat"))
      refuse_file(path, "this is not a Gmsh mesh. Make one from a .geo file with: gmsh -", dim, " FILE.geo");
    const double version = number();
    if (version != 4.1 && (version < 2 || version >= 3))
      refuse_file(path, "Gmsh format ", version,
                  " is not read. Save the mesh with -format msh22 or -format msh41.");
    if (version > 4 && seek("$Entities"))
      read_entities();
    require("$Nodes");
    version > 4 ? read_nodes_4() : read_nodes_2();
    require("$Elements");
    version > 4 ? read_elements_4() : read_elements_2();
    require("$EndElements");
    if (mesh.cells.empty())
      refuse_file(path, "there are no ", dim == 2 ? "quadrilaterals" : "hexahedra",
                  " in the mesh. Check Dimension, and put the ", dim == 2 ? "surfaces" : "volumes",
                  " in a physical group.");
    flatten_vertices();
    return std::move(mesh);
  }

private:
  bool seek(std::string_view section)
  {
    const std::size_t found = contents.find(section, place);
    if (found != std::string::npos)
      place = found + section.size();
    return found != std::string::npos;
  }

  void require(std::string_view section)
  {
    if (!seek(section))
      refuse_file(path, "the file is cut short: ", section, " is missing.");
  }

  [[noreturn]] void damaged(const std::string &what) const
  {
    refuse_file(path, "line ", 1 + std::count(contents.begin(), contents.begin() + long(place), '\n'), ": ",
                what, ". The file is damaged or cut short.");
  }

  double number()
  {
    const std::size_t begin = std::min(contents.find_first_not_of(" \t\n", place), contents.size());
    place = std::min(contents.find_first_of(" \t\n", begin), contents.size());
    const auto value = parse_number(std::string_view(contents).substr(begin, place - begin));
    if (!value || !std::isfinite(*value))
      damaged("a number is missing");
    return *value;
  }

  int integer()
  {
    const double value = number();
    if (std::abs(value) > 2e9 || value != std::floor(value))
      damaged("a whole number is missing");
    return int(value);
  }

  void skip(int numbers)
  {
    for (int i = 0; i < numbers; ++i)
      number();
  }

  void read_entities()
  {
    const std::array<int, 4> counts{integer(), integer(), integer(), integer()};
    for (int entity_dim = 0; entity_dim < 4; ++entity_dim)
      for (int i = 0; i < counts[entity_dim]; ++i)
      {
        std::vector<GroupId> &entity_groups = groups[{entity_dim, integer()}];
        skip(entity_dim == 0 ? 3 : 6);
        for (int left = integer(); left > 0; --left)
          entity_groups.push_back(std::abs(integer()));
        skip(entity_dim == 0 ? 0 : integer());
      }
  }

  void read_node(int tag)
  {
    vertex_of[tag] = count(mesh.vertices);
    mesh.vertices.push_back({number(), number(), number()});
  }

  void read_nodes_2()
  {
    for (int left = integer(); left > 0; --left)
      read_node(integer());
  }

  void read_nodes_4()
  {
    int blocks = integer();
    for (skip(3); blocks > 0; --blocks)
    {
      const int entity_dim = integer();
      skip(1);
      const bool parametric = integer() != 0;
      std::vector<int> tags;
      for (int left = integer(); left > 0; --left)
        tags.push_back(integer());
      for (const int tag : tags)
      {
        read_node(tag);
        skip(parametric ? entity_dim : 0);
      }
    }
  }

  void read_elements_2()
  {
    for (int left = integer(); left > 0; --left)
    {
      const int tag = integer();
      const int type = integer();
      const int n_tags = std::max(0, integer());
      const GroupId group = n_tags > 0 ? std::abs(integer()) : 0;
      const int entity = n_tags > 1 ? integer() : 0;
      skip(n_tags - 2);
      read_element(tag, type, entity, group == 0 ? std::vector<GroupId>() : std::vector<GroupId>{group});
    }
  }

  void read_elements_4()
  {
    int blocks = integer();
    for (skip(3); blocks > 0; --blocks)
    {
      const std::pair<int, int> entity{integer(), integer()};
      const int type = integer();
      for (int left = integer(); left > 0; --left)
        read_element(integer(), type, entity.second, groups[entity]);
    }
  }

  void read_element(int tag, int type, int entity, const std::vector<GroupId> &element_groups)
  {
    // Gmsh's types: 15 point, 1 line, 3 quadrilateral, 5 hexahedron; 2, 4, 6, 7, 9 and 11 have triangles.
    const std::map<int, int> dimension_of{{15, 0}, {1, 1}, {3, 2}, {5, 3}};
    if (type == 2 || type == 4 || type == 6 || type == 7 || type == 9 || type == 11)
      refuse_file(path, "the mesh has triangles or tetrahedra (element ", tag,
                  "), but only quadrilaterals and hexahedra are supported. In the .geo file, recombine with ",
                  dim == 2 ? "'Mesh.RecombineAll = 1; Mesh.SubdivisionAlgorithm = 1;'."
                           : "'Mesh.SubdivisionAlgorithm = 2;', which splits tetrahedra into hexahedra.");
    if (dimension_of.count(type) == 0)
      refuse_file(path, "element ", tag, " is of Gmsh type ", type,
                  ". Save first-order elements (Mesh.ElementOrder = 1); round boundaries are curved again on "
                  "reading.");
    const int element_dim = dimension_of.at(type);
    if (element_dim > dim)
      refuse_file(path, "the mesh has hexahedra. Set Dimension = 3.");

    GmshMesh::Element element{{}, 0, entity, tag};
    for (int v = 0; v < 1 << element_dim; ++v)
    {
      const auto vertex = vertex_of.find(integer());
      if (vertex == vertex_of.end())
        damaged("an element names a node that does not exist");
      element.vertices.push_back(vertex->second);
    }
    // Gmsh goes round each quadrilateral.
    for (int v = 2; v < count(element.vertices); v += 4)
      std::swap(element.vertices[v], element.vertices[v + 1]);
    if (element_dim == dim)
    {
      // Format 2.2 repeats a cell for each of its groups; the first is its material.
      element.group = element_groups.empty() ? 0 : element_groups[0];
      if (mesh.cells.empty() || mesh.cells.back().vertices != element.vertices)
        mesh.cells.push_back(element);
    }
    else if (element_dim == dim - 1)
      for (const GroupId group : element_groups)
      {
        element.group = group;
        mesh.faces.push_back(element);
      }
  }

  /// A 2D mesh may be drawn in Gmsh's x-y plane or in its x-z plane.
  void flatten_vertices()
  {
    if (dim == 3)
      return;
    Box box;
    for (const GmshMesh::Element &cell : mesh.cells)
      for (const Index vertex : cell.vertices)
        box.extend(mesh.vertices[vertex]);
    const int second = box.extent(1) >= box.extent(2) ? 1 : 2;
    if (box.extent(3 - second) > 1e-9 * box.longest_extent())
      refuse_file(path, "the mesh lies neither in the x-y plane nor in the x-z plane. Is Dimension right?");
    for (Point &vertex : mesh.vertices)
      vertex = {vertex[0], vertex[second], 0};
  }

  std::string path;
  int dim;
  std::string contents;
  std::size_t place = 0;
  /// By (dimension, number) of the entity.
  std::map<std::pair<int, int>, std::vector<GroupId>> groups;
  std::unordered_map<int, Index> vertex_of;
  GmshMesh mesh;
};
} // namespace

GmshMesh read_gmsh(const std::string &path, int dim)
{
  return GmshReader(path, dim).read();
}
} // namespace lsweeps
