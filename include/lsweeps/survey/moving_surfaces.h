#pragma once

#include <lsweeps/survey/locator.h>
#include <lsweeps/survey/sheet.h>

/// The loads of surfaces that have a normal velocity.
namespace lsweeps
{
inline Sheet sheet_in(const DiscreteSystem &system, const Transducer &transducer)
{
  return {transducer, system.cells.element.dim,
          system.stretch.order ? Geometry::axisymmetric : Geometry::cartesian};
}

/// Collective. A sheet may cut through cells: the field's kink on it stays unresolved, but what it radiates
/// is as accurate as a receiver's value there.
void load_transducers(const DiscreteSystem &system, const Locator &locator, const Source &source,
                      const AddSharpLoad &add);

/// (1/rho) du/dn = -i omega v, on the boundaries within the domain.
void load_moving_boundaries(const DiscreteSystem &system, const AddLoad &add);
} // namespace lsweeps
