#pragma once

#include <lsweeps/medium/medium.h>

namespace lsweeps
{
/// Describes the waves of a medium with a shear speed to the planner. The slowest are Rayleigh's or, next to
/// a fluid, Scholte's. Throws an InputError, which names the place, if the overviews show an impossible
/// solid.
Waves elastic_waves(const Medium &medium, int dim);
} // namespace lsweeps
