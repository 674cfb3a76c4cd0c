#pragma once

#include <lsweeps/planning/cost_model.h>

namespace lsweeps
{
struct MeshAims;
struct Settings;

/// How far the speed of a 3D medium's slowest waves departs from one that varies with depth alone. Under a
/// ground that is not flat the cells follow the layers, and the depths tell nothing, so the medium counts as
/// layered.
struct Layering
{
  explicit Layering(const Medium &medium);

  /// The least, over the depths, of the speed's geometric mean.
  double least_mean_speed;
  /// The greatest, over the depths, of the standard deviation of its logarithm.
  double spread = 0;
  /// Horizontal cells are sized for the slowest place, but a wave meets the mean of its level. So it has this
  /// many times the points per wavelength, of which only a moderate surplus is counted.
  double surplus = 1;
  /// Whether the shear modulus varies so much within some level that factors are likely to be faster, where
  /// they fit.
  bool is_far_from_layers = false;
};

/// Returns whether a medium has solids in 3D, which are solved without factors where that is possible, in
/// columns of staggered elements.
bool has_solids_in_3d(const Settings &settings, const Medium &medium);

/// Returns what rules out columns before the mesh is planned, as a clause for the log, or nothing.
std::optional<std::string> obstacle_to_columns(const Settings &settings);

/// Changes the aims of a mesh to those that staggered elements need.
void aim_at_columns(MeshAims &aims, const Medium &medium);

/// Returns the same for a staggered mesh. It must be a lattice whose vertical sides absorb, and whose
/// contacts lie on its levels.
std::optional<std::string> obstacle_to_columns(const MeshPlan &mesh, const Medium &medium,
                                               const SolverSettings &settings);

/// Returns the checkerboard of columns for such a mesh.
MultiIndex shape_of_columns(const MeshPlan &mesh);

/// Returns the iterations that they are expected to need.
double iterations_of_columns(const Workload &workload, const SolverSettings &settings);

/// Does what estimate_cost() does, for columns.
Cost cost_of_columns(const Workload &workload, const SolverChoice &choice, double iterations);

/// The sweeps over columns gain about as much in each iteration, so a longer Krylov basis would only take
/// memory and time.
inline constexpr int restart_of_columns = 20;
} // namespace lsweeps
