#pragma once

#include <lsweeps/base/log.h>
#include <lsweeps/formats/gmsh.h>
#include <lsweeps/mesh/cell_map.h>

namespace lsweeps
{
/// The vertices of an edge, a face or a cell in ascending order.
using FaceKey = std::vector<Index>;
FaceKey key_of(std::vector<Index> corners);
/// Returns the key that the corner nodes of a file's element make.
FaceKey key_of(const GmshMesh::Element &element);

/// A line, a quadrilateral or a hexahedron.
struct MeshElement
{
  /// The vertices in lexicographic order: the first reference coordinate runs fastest.
  std::vector<Index> vertices;
  /// The material, if the element is a cell.
  GroupId group = 0;
  /// The index, in the file's list, of the element that this one is or was split from.
  Index origin = no_index;
  /// The nodes of a curved cell's quadratic map. It is empty for a straight cell.
  std::vector<Point> nodes = {};
};

/// The midpoint of each edge, face or cell that is curved.
using Curves = std::map<FaceKey, Point>;

/// Returns the curves of a second-order mesh. The result is empty if all its edges are straight.
Curves curves_of(const GmshMesh &file);

/// Straightens each cell whose Jacobian determinant would somewhere fall below `least_volume` times its
/// greatest value, by removing that cell's entries from `curves`. Returns the number of such cells.
int straighten_inverted(const GmshMesh &file, int dim, double least_volume, Curves &curves);

/// A file's mesh as quadrilaterals or hexahedra.
struct TensorMesh
{
  /// If `splits` is set, each element is split into one piece per corner, at the midpoints of its edges and
  /// faces. This is required if the file has cells other than quadrilaterals or hexahedra.
  TensorMesh(const GmshMesh &file, int dim, const Curves &curves, bool splits);

  /// The file's nodes, followed by the vertices that splitting adds.
  std::vector<Point> vertices;
  std::vector<MeshElement> cells;
  std::vector<MeshElement> faces;
};

/// Returns the ridges of a face, which are its vertices in 2D and its edges in 3D. The face's corners must be
/// in lexicographic order.
std::vector<FaceKey> ridges_of(const std::vector<Index> &face);
/// Returns the ridges of a face in a Gmsh file.
std::vector<FaceKey> ridges_of(const GmshMesh::Element &face);
} // namespace lsweeps
