#pragma once

#include <lsweeps/survey/wave_field.h>

namespace lsweeps
{
/// Collective. The greatest amplitude of the total field within `region`; empty if no node lies there. If the
/// amplitude still rises at its edge, it is followed to its peak within `limits`.
std::optional<Focus> find_focus(const WaveField &field, const Locator &locator, const Box &region,
                                const Box &limits);
} // namespace lsweeps
