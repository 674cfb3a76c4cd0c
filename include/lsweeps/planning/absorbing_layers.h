#pragma once

#include <lsweeps/mesh/plan.h>
#include <lsweeps/planning/mesh_planner.h>
#include <lsweeps/planning/survey_outline.h>

namespace lsweeps
{
/// Chooses each side's layer from the medium there and the flattest waves that a survey sends along it.
/// What the settings state stands. It refers to its arguments.
struct LayerPlanner
{
  /// The size across the side of the layer's cells in a box, as its slowest waves need them.
  double cell_size(int side) const;
  /// `cells`, if given, win over the settings.
  SideLayer layer(int side, double size, std::optional<int> cells = {}) const;

  const MeshPlan &plan;
  const Settings &settings;
  const Medium &medium;
  const SurveyOutline &survey;
  const MeshAims &aims;
};

/// A wall with a reactive impedance carries a surface wave. Returns how many times shorter the shortest such
/// wave is than the medium's own waves, or 1.
double surface_wave_shortening(const DomainSettings &domain, const Medium &medium, double frequency);
} // namespace lsweeps
