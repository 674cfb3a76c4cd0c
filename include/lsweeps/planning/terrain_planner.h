#pragma once

#include <lsweeps/mesh/plan.h>
#include <lsweeps/planning/survey_outline.h>

#include <optional>

namespace lsweeps
{
/// These functions plan a box mesh that follows the ground of `medium`; see Terrain. `size` is that of all
/// cells, or is empty if they follow the local wavelength.

/// Returns the positions along a horizontal axis at which a face of the ground has a marked kink between two
/// straight stretches that are longer than `length`.
std::vector<double> kinks_of(const Ground &ground, int axis, double length);

/// Adds lines along the horizontal axes until a polynomial follows the ground closely in each column, and
/// replaces those along z by levels. Returns the levels of the faces and of the floor. `fineness` is
/// MeshAims::local_fineness.
std::vector<double> follow_ground(MeshPlan &plan, const Medium &medium, std::optional<double> size,
                                  double fineness);

/// Sets `plan.terrain`, once the base cells have their PMLs.
void add_terrain(MeshPlan &plan, const Medium &medium, std::vector<double> levels);

/// Returns the singular corners at the kinks of a 2D surface that lie on mesh lines, with levels for depths.
std::vector<Corner> corners_of_surface(const MeshPlan &plan, const Ground &ground);
} // namespace lsweeps
