#pragma once

#include <lsweeps/base/survey.h>
#include <lsweeps/equations/acoustic/acoustic_system.h>
#include <lsweeps/survey/locator.h>
#include <lsweeps/survey/sheet.h>

/// This file computes the loads of surfaces that vibrate with a given normal velocity.
namespace lsweeps
{
/// Passes to `add` the loads of a source's transducers. A transducer's surface may cut through cells. The
/// field's kink on it is then not resolved, but the radiated field is as accurate as a receiver's value there
/// would be. Collective.
void load_transducers(const AcousticSystem &system, const Locator &locator, const Source &source,
                      const AddSharpLoad &add);

/// Passes to `add` the loads of the condition (1/rho) du/dn = -i omega v, on the boundaries outside the PML
/// that have a velocity v.
void load_moving_boundaries(const AcousticSystem &system, const AddLoad &add);
} // namespace lsweeps
