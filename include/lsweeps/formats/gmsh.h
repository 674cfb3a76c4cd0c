#pragma once

#include <lsweeps/base/settings.h>
#include <lsweeps/base/types.h>

namespace lsweeps
{
/// The quadrilaterals or hexahedra of a Gmsh file, and the faces that belong to a physical group.
struct GmshMesh
{
  struct Element
  {
    /// In lexicographic order: the first reference coordinate runs fastest.
    std::vector<Index> vertices;
    /// Zero outside any physical group.
    GroupId group = 0;
    /// Gmsh's numbers of the curve, surface or volume, and of the element itself.
    int entity = 0;
    long number = 0;
  };

  std::vector<Point> vertices;
  std::vector<Element> cells;
  /// A face in several groups is listed once for each.
  std::vector<Element> faces;
};

/// Reads the ASCII formats 2.2 and 4.1. deal.II's GridIn does not serve here: it refuses groups of interior
/// faces, which mark curved interfaces, and drops the element numbers that our messages need.
GmshMesh read_gmsh(const std::string &path, int dim);
} // namespace lsweeps
