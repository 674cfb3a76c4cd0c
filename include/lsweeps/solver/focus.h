#pragma once

#include <lsweeps/equations/wave_field.h>

namespace lsweeps
{
/// Where the peak of a field is sought.
struct FocusSearch
{
  /// The search starts in `region`. If the amplitude still rises at its edge, it is followed within `limits`.
  Box region;
  Box limits;
  /// Returns whether the peak may lie at a point.
  std::function<bool(const Point &)> allows;
  /// The direction of the beam, or zero for none.
  Point direction{};
};

/// Returns the peak of the total field's amplitude, or nothing if no node lies where it is sought.
/// Collective.
std::optional<Focus> find_focus(const WaveField &field, const Locator &locator, const FocusSearch &search);
} // namespace lsweeps
