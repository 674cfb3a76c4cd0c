#pragma once

#include <lsweeps/planning/mesh_planner.h>

namespace lsweeps
{
/// Chooses the local refinement for a plan whose mesh lines and PMLs are set, and updates its count of cells.
void plan_local_refinement(MeshPlan &plan, const MediumAndMesh &model, const SurveyOutline &survey,
                           const MeshAims &aims);

template <typename Visit>
void for_each_half(const Box &cell, int dim, const Visit &visit)
{
  for (int child = 0; child < 1 << dim; ++child)
  {
    Box part = cell;
    for (int axis = 0; axis < dim; ++axis)
      ((child >> axis & 1) != 0 ? part.lower : part.upper)[axis] = cell.centre()[axis];
    visit(part);
  }
}

} // namespace lsweeps
