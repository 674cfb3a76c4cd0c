#pragma once

#include <lsweeps/base/settings.h>
#include <lsweeps/base/types.h>

namespace lsweeps
{
/// The cells of a Gmsh file, and the faces that belong to a physical group.
struct GmshMesh
{
  enum class Shape
  {
    point,
    line,
    triangle,
    quadrilateral,
    tetrahedron,
    hexahedron,
    prism
  };

  struct Element
  {
    Shape shape = Shape::point;
    /// In Gmsh's order: the corners, and at second order the middles of the edges, faces and cell.
    std::vector<Index> nodes;
    /// Its physical groups, ascending.
    std::vector<GroupId> groups;
    /// Gmsh's numbers of the curve, surface or volume, and of the element itself.
    int entity = 0;
    long number = 0;
  };

  std::vector<Point> nodes;
  std::vector<Element> cells;
  std::vector<Element> faces;
  std::vector<MeshGroup> names;
};

/// Reads the formats 2.2 and 4.1, as text or binary.
GmshMesh read_gmsh(const std::string &path, int dim);
std::vector<MeshGroup> read_gmsh_names(const std::string &path);
} // namespace lsweeps
