#pragma once

#include <lsweeps/system/wave_system.h>

namespace lsweeps
{
/// Passes to `add` the loads of the condition (1/rho) du/dn = -i omega v, on the boundaries outside the PML
/// that have a velocity v.
void load_moving_boundaries(const WaveSystem &system, const AddLoad &add);
} // namespace lsweeps
