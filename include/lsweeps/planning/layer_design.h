#pragma once

#include <lsweeps/element/element.h>
#include <lsweeps/mesh/plan.h>

namespace lsweeps
{
/// What one side's absorbing layer has to do.
struct LayerDemand
{
  double cell_size;
  /// Of the fastest and the slowest waves at that side, and the one for which strengths are stated.
  Range wavenumbers;
  double stated_wavenumber;
  /// The flattest ray runs `path` along the side, and `clearance` to it and back.
  double path;
  double clearance;
  /// The most that any of these waves should be reflected.
  double reflection;
  /// Whether the stretch may jump at the domain's face, which needs cells that lie wholly on one side.
  bool may_jump;
  std::optional<int> cells;
  std::optional<double> strength;
  /// What it has at least, where those two are not stated.
  int least_cells = 0;
  double least_strength = 0;
};

/// The fewest cells that meet the demand, with the shape and the strength that reflect least. Each
/// candidate's reflection is computed, for the discrete waves of `element` in one dimension.
///
/// A layer far stronger than the flattest ray needs is meant for waves that hardly advance across it, such as
/// guided modes near their cut-off. It is designed for all wavenumbers that its strength can damp, travelling
/// and evanescent.
SideLayer design_layer(const LayerDemand &demand, const Element &element);
} // namespace lsweeps
