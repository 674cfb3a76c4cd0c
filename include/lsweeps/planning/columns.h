#pragma once

#include <lsweeps/planning/cost_model.h>

namespace lsweeps
{
struct Settings;

/// Returns whether the settings and the medium let the solids of a box be solved in columns without factors,
/// as far as that can be told before the mesh is planned.
bool may_have_columns(const Settings &settings, const Medium &medium);

/// Returns whether a mesh that was planned for them allows it too.
bool suits_columns(const MeshPlan &mesh, const Medium &medium);

/// Returns the checkerboard of columns for a staggered mesh.
MultiIndex shape_of_columns(const Workload &workload);

/// Does what estimate_cost() does, for a staggered mesh.
Cost cost_of_columns(const Workload &workload, const SolverChoice &choice, double iterations);

/// Returns the iterations that such columns are expected to need.
double iterations_of_columns(const Workload &workload, const SolverSettings &settings);
} // namespace lsweeps
