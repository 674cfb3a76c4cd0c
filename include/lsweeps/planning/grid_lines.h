#pragma once

#include <lsweeps/mesh/plan.h>

namespace lsweeps
{
/// Returns the mesh lines along `axis` that divide the domain, from its lower face to its upper one, into
/// equal cells no larger than `size`.
std::vector<double> even_lines(const Box &domain, int axis, double size);

/// Returns mesh lines along `axis` that include the medium's flat interfaces and the planes in `kinks`, or
/// the strongest of these if they are too many. No cell is larger than `size`. Without `size`, the cells are
/// sized for the slowest waves in their own slab of the domain.
std::vector<double> fitted_lines(const MeshPlan &plan, const Medium &medium, int axis,
                                 std::optional<double> size, double fineness,
                                 const std::vector<double> &kinks);

/// Returns the greatest number of interfaces that get a mesh line, on an axis along which the waves alone
/// need `cells` cells. `fineness` is MeshAims::fineness.
double most_interfaces(int dim, double cells, double fineness);

/// Returns `size`, or a little less if it is near a multiple of half a wavelength. There the discrete waves
/// have a stop band, and the error is several times larger.
double outside_stop_bands(double size, double wavelength, int degree);
} // namespace lsweeps
