#pragma once

#include <lsweeps/survey/locator.h>

namespace lsweeps
{
/// Collective. The loads of unit point sources.
void load_point_sources(const DiscreteSystem &system, const Locator &locator,
                        const std::vector<Point> &points, const AddLoad &add);
} // namespace lsweeps
