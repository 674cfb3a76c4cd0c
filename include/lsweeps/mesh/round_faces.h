#pragma once

#include <lsweeps/mesh/region.h>
#include <lsweeps/mesh/tensor_mesh.h>

namespace lsweeps
{
/// The faces of a first-order mesh that approximate circles or spheres.
struct RoundFaces
{
  RoundFaces() = default;
  /// Finds each physical group whose vertices lie on one circle or sphere, or else each such curve or surface
  /// within a group. If `wanted` is given, only those groups are examined, and an InputError is thrown for
  /// one that has no round part.
  RoundFaces(const GmshMesh &file, int dim, const std::optional<std::vector<GroupId>> &wanted,
             const Log &log);

  /// Returns the midpoints of the round faces' edges, projected onto their circle or sphere.
  Curves curves(const GmshMesh &file) const;
  /// Makes a round face flat again if one of its edges is missing from `kept`.
  void keep_within(const GmshMesh &file, const Curves &kept);

  std::vector<Ball> spheres;
  /// Maps a face's index in the file to the index of its sphere in `spheres`.
  std::map<Index, int> sphere_of;
  std::vector<GroupId> groups;
};

/// Returns the circle or sphere on which the given nodes of `file` lie, if there is one.
std::optional<Ball> ball_through(const GmshMesh &file, int dim, const std::vector<Index> &nodes);
} // namespace lsweeps
