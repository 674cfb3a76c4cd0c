#pragma once

#include <lsweeps/base/log.h>
#include <lsweeps/formats/gmsh.h>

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

/// A face's vertices in ascending order.
using FaceKey = std::vector<Index>;

/// A Gmsh mesh, checked and oriented, with its conditions and its round faces. Every rank holds it.
class CoarseMesh
{
public:
  CoarseMesh(const DomainSettings &settings, int dim, const Log &log);

  /// Extrudes `layers` cells of `width` in all outside each absorbing face, one axis after the other, so that
  /// the corners fill. A wall that meets the layer continues straight through it.
  void add_layer(int layers, double width);

  Box box_of(const std::vector<Index> &corners) const;
  double longest_edge(const GmshMesh::Element &cell) const;
  static FaceKey key_of(std::vector<Index> corners);

  int dim;
  std::vector<Point> vertices;
  std::vector<GmshMesh::Element> cells;
  /// The bounding box, without the layer.
  Box domain;
  /// The first is the absorbing one.
  std::vector<BoundaryCondition> conditions{
      {}, {BoundaryCondition::Kind::soft}, {BoundaryCondition::Kind::hard}};
  /// For each boundary face, its place in `conditions`.
  std::map<FaceKey, int> boundary;
  /// The centres of circles or spheres, and for each face on one, its place here.
  std::vector<Point> centres;
  std::map<FaceKey, int> round_faces;
  std::vector<GroupId> round_groups;

private:
  std::vector<Index> face_of(const GmshMesh::Element &cell, int face) const;
  bool lies_on(const FaceKey &face, int axis, double position) const;
  /// 1 or -1 if the Jacobian has that sign at every corner, or else 0.
  int orientation(const GmshMesh::Element &cell) const;
  void orient_cells(const std::string &path);
  void set_conditions(const DomainSettings &settings, const std::vector<GmshMesh::Element> &faces,
                      const Log &log);
  void extrude(int axis, int side, int layers, double width);
};
} // namespace lsweeps
