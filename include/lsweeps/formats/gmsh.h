#pragma once

#include <lsweeps/base/choices.h>
#include <lsweeps/base/types.h>

#include <map>
#include <optional>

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
    /// The nodes in Gmsh's order: the corners and then, at second order, the midpoints of the edges, the
    /// faces and the cell.
    std::vector<Index> nodes;
    /// The element's physical groups, in ascending order.
    std::vector<GroupId> groups;
    /// Gmsh's tags of the curve, surface or volume that holds the element, and of the element itself.
    int entity = 0;
    long number = 0;
  };

  std::vector<Point> nodes;
  std::vector<Element> cells;
  std::vector<Element> faces;
  std::vector<MeshGroup> names;
};

/// Reads a mesh in Gmsh's format 2.2 or 4.1, as text or binary.
GmshMesh read_gmsh(const std::string &path, int dim);
std::vector<MeshGroup> read_gmsh_names(const std::string &path);
} // namespace lsweeps
