#pragma once

#include <lsweeps/equations/wave_field.h>

namespace lsweeps
{
/// Returns the peak of the total field's amplitude within `region`, or nothing if no node lies there. If the
/// amplitude still rises at the region's edge, it is followed to its peak within `limits`. Collective.
std::optional<Focus> find_focus(const WaveField &field, const Locator &locator, const Box &region,
                                const Box &limits);
} // namespace lsweeps
