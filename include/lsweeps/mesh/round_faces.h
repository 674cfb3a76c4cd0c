#pragma once

#include <lsweeps/mesh/region.h>
#include <lsweeps/mesh/tensor_mesh.h>

namespace lsweeps
{
/// The faces of a mesh of first order that stand for circles or spheres.
struct RoundFaces
{
  RoundFaces() = default;
  /// Finds each physical group, or else each curve or surface in it, whose vertices show one circle or
  /// sphere. `wanted` limits the groups, and each of these must be round.
  RoundFaces(const GmshMesh &file, int dim, const std::optional<std::vector<GroupId>> &wanted,
             const Log &log);

  /// The middles of their edges.
  Curves curves(const GmshMesh &file) const;
  /// Makes those flat that have lost one of these.
  void keep_within(const GmshMesh &file, const Curves &kept);

  std::vector<Ball> spheres;
  /// By a face's place in the file, that of its sphere.
  std::map<Index, int> sphere_of;
  std::vector<GroupId> groups;
};

/// The circle or sphere on which these nodes of a file lie, if there is one.
std::optional<Ball> ball_through(const GmshMesh &file, int dim, const std::vector<Index> &nodes);
} // namespace lsweeps
