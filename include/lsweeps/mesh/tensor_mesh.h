#pragma once

#include <lsweeps/base/log.h>
#include <lsweeps/formats/gmsh.h>
#include <lsweeps/mesh/cell_map.h>

namespace lsweeps
{
/// The vertices of an edge, a face or a cell in ascending order.
using FaceKey = std::vector<Index>;
FaceKey key_of(std::vector<Index> corners);
/// The corners of an element of a file.
FaceKey key_of(const GmshMesh::Element &element);

/// A line, a quadrilateral or a hexahedron.
struct MeshElement
{
  /// In lexicographic order: the first reference coordinate runs fastest.
  std::vector<Index> vertices;
  /// Of a cell, its material.
  GroupId group = 0;
  /// The place in the file's list of the element that it is, or is a part of.
  Index origin = no_index;
  /// Of a curved cell: the nodes of its quadratic map.
  std::vector<Point> nodes = {};
};

/// The middles of the edges, faces and cells that are not straight.
using Curves = std::map<FaceKey, Point>;

/// Those of a mesh of second order; none if all its edges are straight.
Curves curves_of(const GmshMesh &file);

/// Takes the curves from cells whose volume they would bring below `least_volume` times its greatest,
/// somewhere, and tells how many those were.
int straighten_inverted(const GmshMesh &file, int dim, double least_volume, Curves &curves);

/// A file's mesh as quadrilaterals or hexahedra.
struct TensorMesh
{
  /// With `splits` each element becomes one for each of its corners, between the middles of its edges and
  /// faces. Any other shapes need that.
  TensorMesh(const GmshMesh &file, int dim, const Curves &curves, bool splits);

  /// The file's nodes come first.
  std::vector<Point> vertices;
  std::vector<MeshElement> cells;
  std::vector<MeshElement> faces;
};

/// The vertices (in 2D) or edges (in 3D) of a face whose corners are in lexicographic order.
std::vector<FaceKey> ridges_of(const std::vector<Index> &face);
/// The same for a face of a file.
std::vector<FaceKey> ridges_of(const GmshMesh::Element &face);
} // namespace lsweeps
