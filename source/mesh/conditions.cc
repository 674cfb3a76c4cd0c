// From a file's physical groups to a condition on each face of the boundary.

#include <lsweeps/base/domain_settings.h>
#include <lsweeps/mesh/mesh_file.h>
#include <lsweeps/mesh/round_faces.h>

#include <set>

namespace lsweeps
{
namespace
{
constexpr int unset = -1;

class ConditionSetter
{
public:
  ConditionSetter(CoarseMesh &mesh, const GmshMesh &file, const std::vector<MeshElement> &named,
                  const DomainSettings &settings)
      : mesh(mesh), file(file), named(named), settings(settings), finder(mesh)
  {
    for (Index cell = 0; cell < count(mesh.cells); ++cell)
      for (int face = 0; face < 2 * mesh.dim; ++face)
        add_side({cell, face});
    for (const auto &[id, condition] : conditions_of(settings))
    {
      const bool has_values =
          condition.kind == BoundaryCondition::Kind::impedance || settings.velocities.count(id) > 0;
      if (has_values)
      {
        mesh.valued[id] = count(mesh.conditions);
        mesh.conditions.push_back(condition);
      }
      set(parameter_of(condition), id,
          has_values                                        ? mesh.valued[id]
          : condition.kind == BoundaryCondition::Kind::soft ? CoarseMesh::soft
          : condition.kind == BoundaryCondition::Kind::hard ? CoarseMesh::hard
                                                            : CoarseMesh::absorbing);
    }
  }

  /// Just outside a face without a condition there must be no other cell. Two walls may touch.
  void check_joined() const
  {
    for (const auto &[key, face] : faces)
    {
      if (face.is_interior() || face.condition != unset)
        continue;
      const Side side = face.sides[0];
      Point outside{.5, .5, mesh.dim == 3 ? .5 : 0};
      outside[side.face / 2] = side.face % 2 == 0 ? -1e-4 : 1 + 1e-4;
      const Point point = mesh.map_of(mesh.cells[side.cell]).position(outside);
      if (const std::optional<Index> other = finder.find(point, side.cell);
          other && !has_wall_at(*other, mesh.box_of(key).centre()))
        refuse_file(settings.mesh_file, "near ", point_text(mesh.box_of(key).centre(), mesh.dim),
                    ", elements ", number_of(side.cell), " and ", number_of(*other),
                    " touch or overlap without being joined, so no wave would pass between them. Join their ",
                    mesh.dim == 2 ? "surfaces" : "volumes", " with Coherence or BooleanFragments.");
    }
  }

  /// Gives the cells on each side of a screen their own vertices, but for those on its rim.
  bool open_screens()
  {
    std::map<Index, std::vector<Index>> cells_at;
    std::map<FaceKey, int> screens_at;
    for (const auto &[key, face] : faces)
      if (face.is_screen())
      {
        ++screens;
        for (const Index vertex : key)
          cells_at[vertex];
        for (const FaceKey &ridge : ridges_of(corners_of(face.sides[0])))
          ++screens_at[ridge];
      }
    for (Index cell = 0; cell < count(mesh.cells); ++cell)
      for (const Index vertex : mesh.cells[cell].vertices)
        if (const auto entry = cells_at.find(vertex); entry != cells_at.end())
          entry->second.push_back(cell);

    std::map<std::pair<Index, Index>, Index> copies;
    std::set<Index> opened;
    for (const auto &[vertex, cells] : cells_at)
    {
      std::set<Index> left(cells.begin(), cells.end());
      take_connected(vertex, left);
      while (!left.empty())
      {
        for (const Index cell : take_connected(vertex, left))
          copies[{cell, vertex}] = count(mesh.vertices);
        mesh.vertices.push_back(Point(mesh.vertices[vertex]));
        opened.insert(vertex);
      }
    }
    for (const auto &[place, copy] : copies)
      std::replace(mesh.cells[place.first].vertices.begin(), mesh.cells[place.first].vertices.end(),
                   place.second, copy);
    const auto is_open = [&](const FaceKey &key)
    { return std::any_of(key.begin(), key.end(), [&](Index v) { return opened.count(v) > 0; }); };
    return std::all_of(faces.begin(), faces.end(),
                       [&](const auto &face) { return !face.second.is_screen() || is_open(face.first); }) &&
           std::all_of(screens_at.begin(), screens_at.end(),
                       [&](const auto &ridge) { return ridge.second == 1 || is_open(ridge.first); });
  }

  void set_axis(Geometry geometry)
  {
    const bool has_axis = reaches_axis(geometry, mesh.domain);
    for (auto &[key, face] : faces)
      if (geometry == Geometry::axisymmetric && mesh.lies_on(key, 0, mesh.domain.lower[0]))
      {
        if (!has_axis && face.is_open())
          refuse_gap_to_axis(mesh.domain);
        if (has_axis && face.condition != unset && face.condition != CoarseMesh::hard)
          throw InputError(text(parameter_of(mesh.conditions[face.condition]), ": the face at ",
                                point_text(mesh.box_of(key).centre(), mesh.dim),
                                " lies on the axis, which takes no condition."));
        face.condition = has_axis ? CoarseMesh::on_axis : face.condition;
      }
  }

  /// Follows the boundary from the vertex of the greatest x.
  void find_rim()
  {
    std::multimap<Index, FaceKey> faces_at;
    for (const auto &[key, face] : faces)
      for (const Index vertex : face.is_interior() || face.condition == CoarseMesh::on_axis ? FaceKey() : key)
        faces_at.emplace(vertex, key);
    std::vector<Index> reached{
        std::max_element(faces_at.begin(), faces_at.end(),
                         [&](const auto &a, const auto &b)
                         { return mesh.vertices[a.first][0] < mesh.vertices[b.first][0]; })
            ->first};
    std::set<FaceKey> outer;
    for (std::size_t i = 0; i < reached.size(); ++i)
      for (auto [entry, end] = faces_at.equal_range(reached[i]); entry != end; ++entry)
        if (outer.insert(entry->second).second)
          reached.insert(reached.end(), entry->second.begin(), entry->second.end());
    sort_unique(reached);
    // The vertices that splitting has added may lie on chords.
    reached.erase(std::lower_bound(reached.begin(), reached.end(), count(file.nodes)), reached.end());
    const std::optional<Ball> ball =
        count(reached) > 1 << mesh.dim ? ball_through(file, mesh.dim, reached) : std::nullopt;
    const auto suits = [&](const FaceKey &key)
    {
      return faces.at(key).is_open() &&
             length(mesh.box_of(key).upper - mesh.box_of(key).lower) < 1.2 * ball->radius;
    };
    if (ball && std::all_of(outer.begin(), outer.end(), suits))
      mesh.rim = {*ball,
                  {outer.begin(), outer.end()},
                  std::any_of(outer.begin(), outer.end(),
                              [&](const FaceKey &key) { return faces.at(key).condition != unset; })};
    for (auto &[key, face] : faces)
      if (mesh.rim && mesh.rim->absorbs && outer.count(key) > 0)
        face.condition = CoarseMesh::absorbing;
      else if (face.condition == CoarseMesh::absorbing && !lies_on_box(key))
        throw InputError(
            text("Domain/Absorbing boundaries: the face at ", point_text(mesh.box_of(key).centre(), mesh.dim),
                 " lies neither on the mesh's bounding box nor on one ", mesh.dim == 2 ? "circle" : "sphere",
                 " all round it, so no PML can be added there."));
  }

  void finish(const Log &log)
  {
    const int z = mesh.dim - 1;
    int unnamed = 0;
    std::set<FaceKey> opened;
    bool has_top = false;
    std::map<FaceKey, int> round_faces;
    for (auto &[key, face] : faces)
    {
      if (!face.is_interior())
      {
        const bool on_top = mesh.lies_on(key, z, mesh.domain.lower[z]);
        has_top = has_top || on_top;
        if (face.condition == unset && settings.free_surface && on_top)
          face.condition = CoarseMesh::soft;
        if (face.condition == unset && lies_on_box(key))
        {
          face.condition = CoarseMesh::absorbing;
          opened.insert(key);
        }
        if (face.condition == unset)
        {
          face.condition = CoarseMesh::hard;
          unnamed +=
              mesh.rim && std::binary_search(mesh.rim->faces.begin(), mesh.rim->faces.end(), key) ? 0 : 1;
        }
      }
      const auto round = mesh.round_faces.find(key);
      for (const Side &side : face.sides)
      {
        if (side.cell != no_index && face.condition != unset)
          mesh.boundary[key_of(corners_of(side))] = face.condition;
        if (side.cell != no_index && round != mesh.round_faces.end())
          round_faces[key_of(corners_of(side))] = round->second;
      }
    }
    mesh.round_faces = std::move(round_faces);
    if (settings.free_surface && !has_top)
      throw InputError("Domain/Free surface: the mesh has no flat top. List the surface's id under "
                       "Sound-soft boundaries instead.");
    if (const std::string sign = settings.free_surface ? sign_of_height() : ""; !sign.empty())
      log.warn("the mesh's ", mesh.dim == 2 ? "y" : "z", " seems to point up, since ", sign,
               ". But it is taken for depth, and the free surface lies at its least value, ",
               rounded(mesh.domain.lower[z], 6),
               ". Mirror the mesh, or list the surface under Sound-soft boundaries.");
    if (screens > 0)
      log.line("Thin screens: ", screens, " interior faces have their condition on both sides");
    if (mesh.rim && !mesh.rim->absorbs)
      log.warn(
          "the mesh's round outer boundary has no condition. It is sound-hard, unless the survey has plane "
          "waves: then it absorbs. List it under Absorbing boundaries or Sound-hard boundaries.");
    report_defaults(unnamed, opened, log);
  }

private:
  struct Side
  {
    Index cell = no_index;
    int face = 0;
  };

  struct Face
  {
    bool is_interior() const { return sides[1].cell != no_index; }
    bool is_open() const { return condition == unset || condition == CoarseMesh::absorbing; }
    bool is_screen() const { return is_interior() && condition != unset; }

    std::array<Side, 2> sides;
    int condition = unset;
  };

  std::vector<Index> corners_of(const Side &side) const
  {
    return mesh.face_of(mesh.cells[side.cell], side.face);
  }
  long number_of(Index cell) const { return file.cells[mesh.cells[cell].origin].number; }

  /// At the centre of the face, pointing out of the cell.
  Point normal_of(const Side &side) const
  {
    std::vector<Point> corners;
    for (const Index vertex : mesh.cells[side.cell].vertices)
      corners.push_back(mesh.vertices[vertex]);
    Point centre{.5, .5, mesh.dim == 3 ? .5 : 0};
    centre[side.face / 2] = side.face % 2;
    return (side.face % 2 == 0 ? -1 : 1) * dual(CellMap(mesh.dim, corners).tangents(centre))[side.face / 2];
  }

  void add_side(const Side &side)
  {
    const FaceKey key = key_of(corners_of(side));
    Face &face = faces[key];
    if (face.is_interior() ||
        (face.sides[0].cell != no_index && dot(normal_of(face.sides[0]), normal_of(side)) > 0))
      refuse_file(settings.mesh_file, "near ", point_text(mesh.box_of(key).centre(), mesh.dim), ", elements ",
                  number_of(face.sides[0].cell), " and ", number_of(side.cell),
                  " overlap, or one of them is inverted. Mesh each region once.");
    face.sides[face.sides[0].cell == no_index ? 0 : 1] = side;
  }

  void set(const std::string &parameter, GroupId id, int condition)
  {
    std::set<GroupId> known;
    for (const MeshElement &piece : named)
    {
      const std::vector<GroupId> &groups = file.faces[piece.origin].groups;
      const auto face = faces.find(key_of(piece.vertices));
      if (face != faces.end())
        known.insert(groups.begin(), groups.end());
      if (!std::binary_search(groups.begin(), groups.end(), id))
        continue;
      if (face == faces.end() && finder.find(mesh.box_of(piece.vertices).centre()))
        throw InputError(text(parameter, ": the faces of id ", id,
                              " are no faces of the mesh's cells. Embed them in their ",
                              mesh.dim == 2 ? "surface, with 'Curve{...} In Surface{...}'."
                                            : "volume, with 'Surface{...} In Volume{...}'."));
      if (face == faces.end())
        continue;
      if (face->second.condition != unset && face->second.condition != condition)
        throw InputError(
            text(parameter, ": the faces of boundary id ", id, " have another condition already."));
      face->second.condition = condition;
    }
    if (known.count(id) == 0)
      throw InputError(text(parameter, ": '", settings.mesh_file, "' has no boundary id ", id, ". ",
                            known.empty() ? "It has none: put the boundaries in physical groups."
                                          : "It has: " + join(known, ", ") + "."));
  }

  bool has_wall_at(Index cell, const Point &centre) const
  {
    for (int side = 0; side < 2 * mesh.dim; ++side)
      if (const FaceKey key = key_of(corners_of({cell, side}));
          faces.at(key).condition != unset &&
          length(mesh.box_of(key).centre() - centre) < 1e-6 * mesh.box_of(key).longest_extent())
        return true;
    return false;
  }

  /// Removes the first of some cells round a vertex, and those that it reaches without crossing a screen.
  std::vector<Index> take_connected(Index vertex, std::set<Index> &cells) const
  {
    std::vector<Index> taken{*cells.begin()};
    cells.erase(cells.begin());
    for (std::size_t i = 0; i < taken.size(); ++i)
      for (int number = 0; number < 2 * mesh.dim; ++number)
        if (const FaceKey key = key_of(corners_of({taken[i], number}));
            std::binary_search(key.begin(), key.end(), vertex) && !faces.at(key).is_screen())
          for (const Side &side : faces.at(key).sides)
            if (cells.erase(side.cell) > 0)
              taken.push_back(side.cell);
    return taken;
  }

  double place_of(int side) const
  {
    return (side % 2 == 0 ? mesh.domain.lower : mesh.domain.upper)[side / 2];
  }

  /// The side of the bounding box on which a face lies.
  std::optional<int> side_of(const FaceKey &key) const
  {
    for (int side = 0; side < 2 * mesh.dim; ++side)
      if (mesh.lies_on(key, side / 2, place_of(side)))
        return side;
    return std::nullopt;
  }
  bool lies_on_box(const FaceKey &key) const { return side_of(key).has_value(); }

  /// Says what became of the faces without a condition: `hardened` are walls, and the `opened` absorb. Open
  /// sides are usual, so they get a warning only where a wall may have been meant.
  void report_defaults(int hardened, const std::set<FaceKey> &opened, const Log &log) const
  {
    std::set<int> sides;
    for (const FaceKey &key : opened)
      sides.insert(*side_of(key));
    std::vector<std::string> places;
    places.reserve(sides.size());
    for (const int side : sides)
      places.push_back(text(axis_name(side / 2, mesh.dim), " = ", rounded(place_of(side), 6)));
    const std::string absorbing =
        text(opened.size(), " faces without a condition lie on the mesh's bounding box, at ",
             join(places, ", "), ", and get an absorbing layer (PML)");
    const char *advice = " List them under Sound-hard boundaries or Absorbing boundaries.";
    if (hardened > 0)
      log.warn(
          hardened,
          " boundary faces have no condition and do not lie on the mesh's bounding box. They are sound-hard.",
          opened.empty() ? "" : text(" But ", absorbing, ".", advice));
    else if (const std::string sign = opened.empty() ? "" : sign_of_walls(opened); !sign.empty())
      log.warn(absorbing, ", though ", sign, ".", advice);
    else if (!opened.empty())
      log.line("Open sides: ", absorbing);
  }

  /// What suggests that some of these faces are walls; or nothing.
  std::string sign_of_walls(const std::set<FaceKey> &opened) const
  {
    for (const MeshGroup &group : file.names)
      for (const char *word : {"wall", "rigid", "hard", "soft", "baffle", "symmetry"})
        if (contains(lower_case(group.name), word) &&
            has_face(group,
                     [&](const MeshElement &piece) { return opened.count(key_of(piece.vertices)) > 0; }))
          return text("their group is named ", excerpt(group.name));
    for (const auto &[key, face] : faces)
      if (face.condition == CoarseMesh::absorbing && lies_on_box(key) && opened.count(key) == 0)
        return "they are not listed as absorbing, and other faces there are";
    std::set<int> ports;
    for (const auto &[key, face] : faces)
      for (const auto &[id, condition] : mesh.valued)
        if (face.condition == condition && lies_on_box(key))
          ports.insert(*side_of(key));
    for (int axis = 0; axis < mesh.dim; ++axis)
      if (ports.count(2 * axis) > 0 && ports.count(2 * axis + 1) > 0)
        return "both ends have an impedance or a velocity, as those of a duct do";
    return "";
  }

  /// Whether some face of a physical group is such that it `holds`.
  template <typename Holds>
  bool has_face(const MeshGroup &group, const Holds &holds) const
  {
    return group.dimension == mesh.dim - 1 &&
           std::any_of(named.begin(), named.end(),
                       [&](const MeshElement &piece)
                       {
                         const std::vector<GroupId> &groups = file.faces[piece.origin].groups;
                         return std::binary_search(groups.begin(), groups.end(), group.id) && holds(piece);
                       });
  }

  /// What suggests that the last axis is a height; or nothing.
  std::string sign_of_height() const
  {
    const int z = mesh.dim - 1;
    const Box &box = mesh.domain;
    for (const MeshGroup &group : file.names)
    {
      const std::string name = lower_case(group.name);
      const bool is_bottom = contains(name, "bottom");
      if ((is_bottom || contains(name, "top") || contains(name, "surface")) &&
          has_face(group, [&](const MeshElement &piece)
                   { return mesh.lies_on(piece.vertices, z, (is_bottom ? box.lower : box.upper)[z]); }))
        return text("its group ", excerpt(group.name), " lies at the ", is_bottom ? "least" : "greatest",
                    " value");
    }
    if (box.lower[z] < 0 && std::abs(box.upper[z]) < .25 * -box.lower[z])
      return "it reaches from near zero to negative values";
    const auto is_flat_bottom = [&](const auto &face)
    { return !face.second.is_interior() && mesh.lies_on(face.first, z, box.upper[z]); };
    const auto is_unnamed = [&](const auto &face)
    { return !face.second.is_interior() && face.second.condition == CoarseMesh::hard; };
    return settings.sound_hard.empty() && std::none_of(faces.begin(), faces.end(), is_flat_bottom) &&
                   std::any_of(faces.begin(), faces.end(), is_unnamed)
               ? "it has a relief at its greatest values"
               : "";
  }

  CoarseMesh &mesh;
  const GmshMesh &file;
  const std::vector<MeshElement> &named;
  const DomainSettings &settings;
  CellFinder finder;
  /// By their vertices before any screen is opened.
  std::map<FaceKey, Face> faces;
  int screens = 0;
};
} // namespace

bool set_conditions(CoarseMesh &mesh, const GmshMesh &file, const std::vector<MeshElement> &faces,
                    const DomainSettings &settings, Geometry geometry, const Log &log)
{
  ConditionSetter setter(mesh, file, faces, settings);
  setter.check_joined();
  if (!setter.open_screens())
    return false;
  setter.set_axis(geometry);
  setter.find_rim();
  setter.finish(log);
  return true;
}
} // namespace lsweeps
