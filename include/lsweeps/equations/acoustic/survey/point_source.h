#pragma once

#include <lsweeps/base/survey.h>
#include <lsweeps/equations/acoustic/acoustic_system.h>
#include <lsweeps/survey/locator.h>

namespace lsweeps
{
/// One of the monopoles that represent a point source. A dipole is represented by two that lie close
/// together.
struct Pole
{
  /// The monopole's position relative to the source.
  Point offset;
  Complex weight;
};
/// Returns the monopoles that represent `firing`. A dipole's two are a small fraction of `cell_size` apart.
std::vector<Pole> poles_of(const Firing &firing, Complex omega, double cell_size);

/// Interpolates 1/rho, which is complex in a porous material, to a point in the cell's reference coordinates.
Complex inverse_density_at(const AcousticSystem &system, const Cell &cell, const Point &reference);

/// Returns the load of a point source at the coordinates `reference` in `cell`, in the basis of Sharpening.
/// That cell's polynomials are used for all the source's poles.
std::vector<Complex> point_load(const AcousticSystem &system, const Cell &cell, const Point &reference,
                                const Firing &firing);

/// Returns the same load for a location on this rank, and for the system's azimuthal order if it has one.
std::vector<Complex> point_load(const AcousticSystem &system, const Location &location, Firing firing);

/// Returns the source that is reciprocal to a receiver of `component`. The displacement is grad p / (rho
/// omega^2), which belongs to a force of 1 / omega^2.
Firing firing_of(Component component, int dim, Complex omega);

/// Returns what the receiver at `location` records of a field, which is given in the basis of Sharpening.
Complex receiver_value(const AcousticSystem &system, const std::vector<Complex> &sharp,
                       const Location &location);

/// Passes to `add` the loads of a source's points. Collective.
void load_point_sources(const AcousticSystem &system, const Locator &locator, const Source &source,
                        const AddSharpLoad &add);
/// Passes to `add` the load R^T weights, where R samples a field at `locations`. The receivers thus act as
/// sources.
void load_sharp_receivers(const AcousticSystem &system, const std::vector<Location> &locations,
                          const std::vector<Complex> &weights, const AddSharpLoad &add);
} // namespace lsweeps
