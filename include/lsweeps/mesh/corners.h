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
  /// The two ends of the edge, with the smaller x first. In 2D both are the corner point.
  Point from;
  Point to;
  double exponent;
};

/// These return the singular corners of a mesh file, and those of the rectangular blocks in a formula for the
/// density. Both lists are sorted by `from[0]`.
std::vector<Corner> corners_of(const CoarseMesh &mesh, const Medium &medium);
std::vector<Corner> corners_of_box(const Medium &medium, int dim);
} // namespace lsweeps
