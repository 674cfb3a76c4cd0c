#pragma once

#include <lsweeps/element/element.h>
#include <lsweeps/mesh/plan.h>

namespace lsweeps
{
/// The greatest strength that a PML may have.
inline constexpr double greatest_strength = 1e6;

/// The requirements on the PML of one side.
struct LayerDemand
{
  double cell_size;
  /// The wavenumbers of the fastest and the slowest waves at that side, and the wavenumber to which the PML's
  /// strength refers.
  Range wavenumbers;
  double stated_wavenumber;
  /// The most grazing ray travels the distance `path` parallel to the side, and the distance `clearance`
  /// normal to it, from the source to the side and back to the receiver.
  double path;
  double clearance;
  /// The greatest PML reflection that is allowed for any of these waves.
  double reflection;
  /// Whether the stretch may jump at the domain's face, which needs cells that lie wholly on one side.
  bool may_jump;
  std::optional<int> cells;
  std::optional<double> strength;
  /// Lower bounds on the number of cells and on the strength. Each applies only if `cells` or `strength`,
  /// respectively, is not stated.
  int least_cells = 0;
  double least_strength = 0;
  /// The layer gets more cells instead of more strength than this, unless either bound above asks for it.
  double most_strength = infinity;
  double least_real_share = 0;
};

/// Returns the PML with the fewest cells that meets the demand, and with the profile and the strength that
/// reflect least. The reflection of each candidate is computed for the discrete waves of `element` in one
/// dimension.
///
/// A PML far stronger than the most grazing ray needs is meant for waves with a very small normal wavenumber,
/// such as guided modes near their cut-off. It is designed for all wavenumbers that its strength can damp,
/// both travelling and evanescent.
SideLayer design_layer(const LayerDemand &demand, const Element &element);

/// Returns a sponge that meets the demand, for a side at which waves may run backward; see LayerProfile.
SideLayer design_sponge(const LayerDemand &demand);
} // namespace lsweeps
