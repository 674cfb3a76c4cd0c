#pragma once

#include <lsweeps/api/field.h>
#include <lsweeps/api/simulation.h>
#include <lsweeps/base/voxels.h>

namespace lsweeps
{
/// What a solve's field does at each of some voxels, with the first index fastest. Only the first rank has
/// the values. They are zero outside the domain, and NaN where Field::is_unresolved_at() holds.
struct Exposure
{
  /// The complex pressure p, in Pa.
  std::vector<std::complex<float>> pressure;
  /// The size of the true flux Re(p conj(v)) / 2, in W/m^2. It is NaN in a solid and in an anisotropic
  /// medium.
  std::vector<float> flux;
  /// The absorbed power, in W/m^3.
  std::vector<float> absorbed_power;
};

/// Evaluates `field`, a solution of `simulation`, on `voxels` in its own coordinates. The call is collective.
Exposure exposure_on(const Voxels &voxels, const Field &field, const Simulation &simulation);

/// Returns the `focus` of that field with its intensity and its flux. The call is collective.
Focus with_intensities(Focus focus, const Field &field, const Simulation &simulation);

/// Returns the peak pressure in MPa over the root of the frequency in MHz, for an `amplitude` in Pa and a
/// `frequency` in Hz. It is not derated, since the medium's own loss has acted on the amplitude.
double mechanical_index(double amplitude, double frequency);

/// Returns the voxels of the simulation's first NIfTI model, if it has one.
std::optional<Voxels> model_voxels(const Simulation &simulation);

/// Returns those voxels, or else the field's usual lattice.
Voxels usual_voxels(const Field &field, const Simulation &simulation);
} // namespace lsweeps
