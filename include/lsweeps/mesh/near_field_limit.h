#pragma once

#include <lsweeps/mesh/plan.h>

namespace lsweeps
{
/// Returns whether the cells round `source` on which a NearField correction is computed can be diagonalised
/// cheaply and accurately.
bool near_field_fits(const MeshPlan &plan, const Medium &medium, const Point &source);
} // namespace lsweeps
