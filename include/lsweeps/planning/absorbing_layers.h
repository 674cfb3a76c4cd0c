#pragma once

#include <lsweeps/mesh/plan.h>
#include <lsweeps/planning/mesh_planner.h>
#include <lsweeps/planning/survey_outline.h>

namespace lsweeps
{
/// Chooses the PML of each side from the medium there and from the most grazing waves that the survey sends
/// along it. Values that the settings state are kept. The planner holds references to its arguments.
struct LayerPlanner
{
  /// Returns the size, normal to `side`, that the PML cells of a box mesh need for the slowest waves there.
  double cell_size(int side) const;
  /// Returns the PML of `side` for cells of the given `size`. If `cells` is given, it overrides the number of
  /// cells in the settings.
  SideLayer layer(int side, double size, std::optional<int> cells = {}) const;

  const MeshPlan &plan;
  const Settings &settings;
  const Medium &medium;
  const SurveyOutline &survey;
  const MeshAims &aims;
};

/// A wall with a reactive impedance carries a surface wave, and a thin plate a flexural one. Returns how many
/// times shorter the shortest such wave is than the medium's own waves, or 1.
double surface_wave_shortening(const DomainSettings &domain, const Medium &medium, double frequency);
} // namespace lsweeps
