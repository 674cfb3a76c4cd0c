#pragma once

#include <lsweeps/survey/wave_field.h>

namespace lsweeps
{
/// Collective. The greatest amplitude of the total field within `region`; empty if no node lies there.
std::optional<Focus> find_focus(const WaveField &field, const Locator &locator, const Box &region);
} // namespace lsweeps
