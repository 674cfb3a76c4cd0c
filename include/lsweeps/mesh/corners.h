#pragma once

#include <lsweeps/medium/medium.h>
#include <lsweeps/mesh/coarse_mesh.h>

namespace lsweeps
{
/// A point in 2D, or a straight edge in 3D, where walls or materials meet so that the field goes as
/// r^exponent with the distance r from it. Its gradient is infinite there, so a higher degree helps little
/// and only smaller cells do.
struct Corner
{
  /// The ends of the edge, the one of less x first; or the point twice.
  Point from;
  Point to;
  double exponent;
};

/// Those of a mesh file, and of the blocks in a formula for the density. They ascend in their least x.
std::vector<Corner> corners_of(const CoarseMesh &mesh, const Medium &medium);
std::vector<Corner> corners_of_box(const Medium &medium, int dim);
} // namespace lsweeps
