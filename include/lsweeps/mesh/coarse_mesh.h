#pragma once

#include <lsweeps/mesh/boundary_condition.h>
#include <lsweeps/mesh/region.h>
#include <lsweeps/mesh/tensor_mesh.h>

#include <functional>

namespace lsweeps
{
/// A mesh of quadrilaterals or hexahedra before any refinement, with its boundary conditions and the faces
/// that lie on circles or spheres. Every rank holds all of it.
struct CoarseMesh
{
  /// The indices of the standard conditions in `conditions`.
  static constexpr int absorbing = 0;
  static constexpr int soft = 1;
  static constexpr int hard = 2;
  static constexpr int on_axis = 3;

  /// Adds the PML: it extrudes each absorbing face by `layers` cells of total thickness `width`. This is done
  /// one axis after the other, so that the corners are filled. A wall that meets the PML continues straight
  /// through it.
  void add_layer(int layers, double width);
  /// Adds a radial PML of `layers` cells and total thickness `width` outside the `rim`.
  void add_round_layer(int layers, double width);

  /// Returns the vertices of a cell's face, where `face` is 2 * axis + side.
  std::vector<Index> face_of(const MeshElement &cell, int face) const;
  Box box_of(const std::vector<Index> &corners) const;
  CellMap map_of(const MeshElement &cell) const;
  double longest_edge(const MeshElement &cell) const;
  bool lies_on(const FaceKey &face, int axis, double position) const;
  /// Returns 1 or -1 if the Jacobian determinant has that sign at every corner, and otherwise 0.
  int orientation(const MeshElement &cell) const;
  static void mirror(MeshElement &cell);
  bool is_curved() const;

  int dim = 2;
  std::vector<Point> vertices;
  std::vector<MeshElement> cells;
  /// The physical groups of each material. A cell in a single group has that group's id as its material, and
  /// a cell in no group has the material 0.
  std::map<GroupId, std::vector<GroupId>> groups_of;
  /// The bounding box, without the PML.
  Box domain;
  std::vector<BoundaryCondition> conditions{
      {}, {BoundaryCondition::Kind::soft}, {BoundaryCondition::Kind::hard}, {BoundaryCondition::Kind::axis}};
  /// Whether some absorbing face lies on each side of the bounding box, indexed by 2 * axis + side.
  std::array<bool, 6> open_sides{};
  /// Maps each boundary id that has an impedance or a velocity to its index in `conditions`.
  std::map<GroupId, int> valued;
  /// Maps each boundary face to its index in `conditions`.
  std::map<FaceKey, int> boundary;
  /// The centres of the circles or spheres, and for each face that lies on one, the index of its centre.
  std::vector<Point> centres;
  std::map<FaceKey, int> round_faces;
  std::vector<GroupId> round_groups;
  /// An outer boundary that is one circle or sphere, and that either absorbs or has no stated condition.
  struct Rim
  {
    Ball ball;
    std::vector<FaceKey> faces;
    bool absorbs;
  };
  std::optional<Rim> rim;

private:
  /// Extrudes each boundary face for which `is_base` holds by `layers` cells. lift(point, layer) gives the
  /// position of a vertex's copy in that layer, and for layer 0 the position of the vertex itself. Returns
  /// the base faces and all their copies.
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
  /// Returns the cell that holds `point`, or else the nearest one, as for a point between a round boundary
  /// and its chord.
  Index nearest(const Point &point) const;

private:
  const CoarseMesh &mesh;
  Lattice bins;
  std::vector<Box> boxes;
  std::vector<std::vector<Index>> binned;
};
} // namespace lsweeps
