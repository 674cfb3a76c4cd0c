#pragma once

#include <lsweeps/survey/locator.h>

namespace lsweeps
{

/// In an axisymmetric problem.
bool has_points_off_axis(const Source &source);

/// A point source as a sum of monopoles: one or, for a dipole, two that lie close together.
struct Pole
{
  /// From the source's position.
  Point offset;
  Complex weight;
};
/// For a source in a cell of this size.
std::vector<Pole> poles_of(const Firing &firing, Complex omega, double cell_size);

/// The load on the sharp basis of the source's cell, whose polynomials serve all its poles.
std::vector<Complex> point_load(const DiscreteSystem &system, const Cell &cell, const Point &reference,
                                const Firing &firing);

/// The same at a place of this rank, for the system's azimuthal order if it has one.
std::vector<Complex> point_load(const DiscreteSystem &system, const Location &location, Firing firing);
/// sum += factor values; an empty sum is zero.
void add_scaled(std::vector<Complex> &sum, Complex factor, const std::vector<Complex> &values);

/// Collective.
void load_point_sources(const DiscreteSystem &system, const Locator &locator, const Source &source,
                        const AddSharpLoad &add);
/// The transpose of taking a field's values at these places.
void load_receivers(const DiscreteSystem &system, const std::vector<Location> &locations,
                    const std::vector<Complex> &weights, const AddSharpLoad &add);
} // namespace lsweeps
