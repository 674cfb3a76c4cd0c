#include <lsweeps/formats/gmsh.h>
#include <lsweeps/formats/gmsh_stream.h>

#include <set>
#include <unordered_map>

namespace lsweeps
{
namespace
{
struct ElementType
{
  GmshMesh::Shape shape;
  int dim;
  int nodes;
};

std::vector<MeshGroup> read_names(GmshStream &file)
{
  std::vector<MeshGroup> names;
  for (long left = file.written_size(); left > 0; --left)
  {
    const auto dim = int(file.written_size());
    const auto id = GroupId(file.written_size());
    const std::string_view name = file.rest_of_line();
    names.push_back(
        {dim, id, std::string(name.size() >= 2 && name[0] == '"' ? name.substr(1, name.size() - 2) : name)});
  }
  return names;
}

class GmshReader
{
public:
  GmshReader(const std::string &path, int dim) : file(path), dim(dim) {}

  GmshMesh read()
  {
    const bool is_fourth = file.version > 4;
    bool has_elements = false;
    for (std::string section = file.next_section(); !section.empty(); section = file.next_section())
    {
      if (section == "PhysicalNames")
        mesh.names = read_names(file);
      else if (is_fourth && (section == "Entities" || section == "PartitionedEntities"))
        read_entities(section != "Entities");
      else if (section == "Nodes" || section == "ParametricNodes")
        is_fourth ? read_nodes_4() : read_nodes_2(section != "Nodes");
      else if (section == "Elements")
        is_fourth ? read_elements_4() : read_elements_2();
      has_elements = has_elements || section == "Elements";
      file.end_section();
    }
    if (!has_elements)
      refuse_file(file.path, "the file is cut short: $Elements is missing.");
    if (mesh.cells.empty())
      refuse_file(
          file.path, "the mesh has no ", dim == 2 ? "triangles or quadrilaterals" : "tetrahedra or hexahedra",
          ". Check Dimension, and put the ", dim == 2 ? "surfaces" : "volumes", " in a physical group.");
    if (partitions > 1 && filled_partitions.size() == 1)
      refuse_file(file.path, "this is one of ", partitions,
                  " partitions. Save them in one file (Mesh.PartitionSplitMeshFiles = 0).");
    flatten_nodes();
    return std::move(mesh);
  }

private:
  struct Entity
  {
    std::vector<GroupId> groups;
    /// The model's entity of which this is a part.
    int whole = 0;
    std::vector<int> partitions = {};
  };

  std::vector<int> integers()
  {
    std::vector<int> list;
    for (long left = file.size(); left > 0; --left)
      list.push_back(std::abs(file.integer()));
    return list;
  }

  void read_entities(bool are_parts)
  {
    if (are_parts)
    {
      partitions = file.size();
      for (long ghosts = 2 * file.size(); ghosts > 0; --ghosts)
        file.integer();
    }
    const std::array<long, 4> counts{file.size(), file.size(), file.size(), file.size()};
    for (int own_dim = 0; own_dim < 4; ++own_dim)
      for (long i = 0; i < counts[own_dim]; ++i)
      {
        const int tag = file.integer();
        const int whole_dim = are_parts ? file.integer() : own_dim;
        Entity &entity = entities[{own_dim, tag}] = {{}, are_parts ? file.integer() : tag};
        if (are_parts)
          entity.partitions = integers();
        file.skip_reals(own_dim == 0 ? 3 : 6);
        entity.groups = integers();
        if (own_dim > 0)
          integers();
        // The faces between partitions carry the groups of the cells that they cut.
        if (whole_dim != own_dim)
          entity.groups.clear();
      }
  }

  void read_node(long tag)
  {
    place_of[tag] = count(mesh.nodes);
    mesh.nodes.push_back({file.real(), file.real(), file.real()});
  }

  long count_2()
  {
    const long number = file.written_size();
    if (file.is_binary)
      file.rest_of_line();
    return number;
  }

  void read_nodes_2(bool are_parametric)
  {
    for (long left = count_2(); left > 0; --left)
    {
      read_node(file.integer());
      if (!are_parametric)
        continue;
      const int own_dim = file.integer();
      file.integer();
      file.skip_reals(own_dim < 3 ? own_dim : 0);
    }
  }

  long blocks_4()
  {
    const std::array<long, 4> header{file.size(), file.size(), file.size(), file.size()};
    return header[0];
  }

  void read_nodes_4()
  {
    for (long blocks = blocks_4(); blocks > 0; --blocks)
    {
      const int own_dim = file.integer();
      file.integer();
      const bool are_parametric = file.integer() != 0;
      std::vector<long> tags;
      for (long left = file.size(); left > 0; --left)
        tags.push_back(file.size());
      for (const long tag : tags)
      {
        read_node(tag);
        file.skip_reals(are_parametric ? own_dim : 0);
      }
    }
  }

  void read_elements_2()
  {
    // A binary file gives the type and the number of tags once for a run of elements.
    std::array<int, 3> run{};
    auto &[type, in_run, n_tags] = run;
    for (long left = count_2(); left > 0; --left, --in_run)
    {
      if (file.is_binary && in_run <= 0)
        run = {file.integer(), file.integer(), file.integer()};
      const int tag = file.integer();
      if (!file.is_binary)
        run = {file.integer(), 1, file.integer()};
      std::array<int, 2> tags{};
      for (int i = 0; i < n_tags; ++i)
        if (const int value = file.integer(); i < 2)
          tags[i] = value;
      read_element(tag, type,
                   {tags[0] == 0 ? std::vector<GroupId>() : std::vector{std::abs(tags[0])}, tags[1]});
    }
  }

  void read_elements_4()
  {
    for (long blocks = blocks_4(); blocks > 0; --blocks)
    {
      const std::pair<int, int> key{file.integer(), file.integer()};
      const int type = file.integer();
      const Entity &entity = entities.try_emplace(key, Entity{{}, key.second}).first->second;
      if (key.first == dim)
        filled_partitions.insert(entity.partitions.begin(), entity.partitions.end());
      for (long left = file.size(); left > 0; --left)
        read_element(file.size(), type, entity);
    }
  }

  ElementType type_of(long tag, int type) const
  {
    using Shape = GmshMesh::Shape;
    static const std::map<int, ElementType> types{
        {15, {Shape::point, 0, 1}},         {1, {Shape::line, 1, 2}},
        {8, {Shape::line, 1, 3}},           {2, {Shape::triangle, 2, 3}},
        {9, {Shape::triangle, 2, 6}},       {3, {Shape::quadrilateral, 2, 4}},
        {16, {Shape::quadrilateral, 2, 8}}, {10, {Shape::quadrilateral, 2, 9}},
        {4, {Shape::tetrahedron, 3, 4}},    {11, {Shape::tetrahedron, 3, 10}},
        {5, {Shape::hexahedron, 3, 8}},     {17, {Shape::hexahedron, 3, 20}},
        {12, {Shape::hexahedron, 3, 27}},   {6, {Shape::prism, 3, 6}},
        {18, {Shape::prism, 3, 15}},        {13, {Shape::prism, 3, 18}}};
    const auto found = types.find(type);
    if (type == 7 || type == 14 || type == 19)
      refuse_file(
          file.path, "element ", tag,
          " is a pyramid, which cannot be split into hexahedra. Mesh the volumes that meet there alike.");
    if (found == types.end())
      refuse_file(file.path, "element ", tag, " is of Gmsh type ", type,
                  ". Elements of the first and the second order are read: set Mesh.ElementOrder = 2.");
    if (found->second.dim > dim)
      refuse_file(file.path, "the mesh has volumes. Set Dimension = 3.");
    return found->second;
  }

  void read_element(long tag, int type_number, const Entity &entity)
  {
    const ElementType type = type_of(tag, type_number);
    GmshMesh::Element element{type.shape, {}, entity.groups, entity.whole, tag};
    for (int i = 0; i < type.nodes; ++i)
    {
      const auto node = place_of.find(file.version > 4 ? file.size() : file.integer());
      if (node == place_of.end())
        file.damaged("an element names a node that does not exist");
      element.nodes.push_back(node->second);
    }
    if (type.dim < dim - 1 || (type.dim < dim && element.groups.empty()))
      return;
    // Format 2.2 repeats an element for each of its groups.
    std::vector<GmshMesh::Element> &list = type.dim == dim ? mesh.cells : mesh.faces;
    std::vector<Index> key = element.nodes;
    sort_unique(key);
    if (key.size() != element.nodes.size())
      refuse_file(file.path, "element ", tag, " names one node twice. Mesh that region again.");
    key.push_back(type.dim);
    const auto [known, is_new] = listed.emplace(std::move(key), list.size());
    std::vector<GroupId> &groups = (is_new ? list.emplace_back(element) : list[known->second]).groups;
    groups.insert(groups.end(), element.groups.begin(), element.groups.end());
    sort_unique(groups);
  }

  /// A 2D mesh may be drawn in Gmsh's x-y plane or in its x-z plane.
  void flatten_nodes()
  {
    if (dim == 3)
      return;
    Box box;
    for (const GmshMesh::Element &cell : mesh.cells)
      for (const Index node : cell.nodes)
        box.extend(mesh.nodes[node]);
    const int second = box.extent(1) >= box.extent(2) ? 1 : 2;
    if (box.extent(3 - second) > 1e-9 * box.longest_extent())
      refuse_file(file.path,
                  "the mesh lies neither in the x-y plane nor in the x-z plane. Is Dimension right?");
    for (Point &node : mesh.nodes)
      node = {node[0], node[second], 0};
  }

  GmshStream file;
  int dim;
  /// By dimension and number.
  std::map<std::pair<int, int>, Entity> entities;
  long partitions = 1;
  std::set<int> filled_partitions;
  std::unordered_map<long, Index> place_of;
  /// By an element's nodes and its dimension.
  std::map<std::vector<Index>, std::size_t> listed;
  GmshMesh mesh;
};
} // namespace

GmshMesh read_gmsh(const std::string &path, int dim)
{
  return GmshReader(path, dim).read();
}

std::vector<MeshGroup> read_gmsh_names(const std::string &path)
{
  GmshStream file(path);
  for (std::string section = file.next_section(); !section.empty(); section = file.next_section())
  {
    if (section == "PhysicalNames")
      return read_names(file);
    file.end_section();
  }
  return {};
}
} // namespace lsweeps
