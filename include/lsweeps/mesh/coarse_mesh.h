#pragma once

#include <lsweeps/mesh/boundary_condition.h>
#include <lsweeps/mesh/region.h>
#include <lsweeps/mesh/tensor_mesh.h>

namespace lsweeps
{
/// A mesh of quadrilaterals or hexahedra, with its conditions and its round faces. Every rank holds it.
struct CoarseMesh
{
  /// Places in `conditions`.
  static constexpr int absorbing = 0;
  static constexpr int soft = 1;
  static constexpr int hard = 2;
  static constexpr int on_axis = 3;

  /// Extrudes `layers` cells of `width` in all outside each absorbing face, one axis after the other, so that
  /// the corners fill. A wall that meets the layer continues straight through it.
  void add_layer(int layers, double width);
  /// The same outside the `rim`, away from its centre.
  void add_round_layer(int layers, double width);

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
      {}, {BoundaryCondition::Kind::soft}, {BoundaryCondition::Kind::hard}, {BoundaryCondition::Kind::axis}};
  /// By 2 * axis + side: whether some absorbing face lies on that side of the bounding box.
  std::array<bool, 6> open_sides{};
  /// By boundary id, the places of the conditions that have values.
  std::map<GroupId, int> valued;
  /// For each boundary face, its place in `conditions`.
  std::map<FaceKey, int> boundary;
  /// The centres of circles or spheres, and for each face on one, its place here.
  std::vector<Point> centres;
  std::map<FaceKey, int> round_faces;
  std::vector<GroupId> round_groups;
  /// An outer boundary that is one circle or sphere, with no condition but perhaps the absorbing one.
  struct Rim
  {
    Ball ball;
    std::vector<FaceKey> faces;
    bool absorbs;
  };
  std::optional<Rim> rim;

private:
  /// Over the faces that are a `base`. lift(point, layer) is where a vertex's copy lies, or for 0 the vertex.
  /// Returns the faces that run along the bases.
  std::vector<FaceKey> extrude(const std::function<bool(const FaceKey &, int condition)> &is_base, int layers,
                               const std::function<Point(Point, int)> &lift);
};

/// Finds the cell of a coarse mesh that holds a point.
class CellFinder
{
public:
  /// The mesh must outlive this object.
  explicit CellFinder(const CoarseMesh &mesh);

  std::optional<Index> find(const Point &point, Index other_than = no_index) const;
  /// Also for a point between a round boundary and its chord.
  Index nearest(const Point &point) const;

private:
  const CoarseMesh &mesh;
  Lattice bins;
  std::vector<Box> boxes;
  std::vector<std::vector<Index>> binned;
};
} // namespace lsweeps
