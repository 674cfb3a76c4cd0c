#pragma once

#include <lsweeps/mesh/tensor_mesh.h>

namespace lsweeps
{
/// What holds on a face of the mesh's boundary.
struct BoundaryCondition
{
  enum class Kind
  {
    absorbing,
    soft,
    hard,
    impedance
  };

  Kind kind = Kind::absorbing;
  /// 1/Z, for an impedance.
  Complex admittance = 0;
};

/// A mesh of quadrilaterals or hexahedra, with its conditions and its round faces. Every rank holds it.
struct CoarseMesh
{
  /// Places in `conditions`.
  static constexpr int absorbing = 0;
  static constexpr int soft = 1;
  static constexpr int hard = 2;

  /// Extrudes `layers` cells of `width` in all outside each absorbing face, one axis after the other, so that
  /// the corners fill. A wall that meets the layer continues straight through it.
  void add_layer(int layers, double width);

  /// Face 2 * axis + side of a cell.
  std::vector<Index> face_of(const MeshElement &cell, int face) const;
  Box box_of(const std::vector<Index> &corners) const;
  CellMap map_of(const MeshElement &cell) const;
  double longest_edge(const MeshElement &cell) const;
  bool lies_on(const FaceKey &face, int axis, double position) const;
  /// 1 or -1 if the Jacobian has that sign at every corner, or else 0.
  int orientation(const MeshElement &cell) const;
  static void mirror(MeshElement &cell);
  bool is_curved() const;

  int dim = 2;
  std::vector<Point> vertices;
  std::vector<MeshElement> cells;
  /// The physical groups of each material. A cell in one group, or none, has that group's id as its material.
  std::map<GroupId, std::vector<GroupId>> groups_of;
  /// The bounding box, without the layer.
  Box domain;
  std::vector<BoundaryCondition> conditions{
      {}, {BoundaryCondition::Kind::soft}, {BoundaryCondition::Kind::hard}};
  /// For each boundary face, its place in `conditions`.
  std::map<FaceKey, int> boundary;
  /// The centres of circles or spheres, and for each face on one, its place here.
  std::vector<Point> centres;
  std::map<FaceKey, int> round_faces;
  std::vector<GroupId> round_groups;

private:
  void extrude(int axis, int side, int layers, double width);
};

/// Finds the cell of a coarse mesh that holds a point.
class CellFinder
{
public:
  /// The mesh must outlive this object.
  explicit CellFinder(const CoarseMesh &mesh);

  std::optional<Index> find(const Point &point, Index other_than = no_index) const;

private:
  const CoarseMesh &mesh;
  Lattice bins;
  std::vector<Box> boxes;
  std::vector<std::vector<Index>> binned;
};
} // namespace lsweeps
