#pragma once

#include <lsweeps/mesh/plan.h>

namespace lsweeps
{
/// Returns the distance from a source, along each axis, within which receivers get the NearField correction.
/// Receivers within two cells get it in any case.
double near_field_reach(const MeshPlan &plan);

/// Returns the first and one past the last base cell along `axis` on which that correction is computed. The
/// window has at least `least_cells` cells on either side of the source's cell, as far as the mesh reaches.
std::array<int, 2> near_field_window(const MeshPlan &plan, const Medium &medium, const Point &source,
                                     int axis, int least_cells = 3);

/// Returns whether those cells can be diagonalised cheaply and accurately.
bool near_field_fits(const MeshPlan &plan, const Medium &medium, const Point &source);

/// Returns whether the correction can be used at `distance` from `source`. Above all, the medium round the
/// source must be uniform enough for a uniform medium to predict the error.
bool near_field_is_known(const MeshPlan &plan, const Medium &medium, const Point &source, double distance);
} // namespace lsweeps
