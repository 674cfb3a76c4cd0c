#pragma once

#include <lsweeps/planning/mesh_planner.h>

namespace lsweeps
{
/// Chooses the local refinement for a plan whose mesh lines and PMLs are set, and updates its count of cells.
void plan_local_refinement(MeshPlan &plan, const MediumAndMesh &model, const SurveyOutline &survey,
                           const MeshAims &aims);
} // namespace lsweeps
