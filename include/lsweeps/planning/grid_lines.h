#pragma once

#include <lsweeps/mesh/plan.h>

namespace lsweeps
{
/// From the domain's lower face to its upper one: equal cells of at most `size`.
std::vector<double> even_lines(const Box &domain, int axis, double size);

/// The same with a line on each flat interface and on the `kinks`, as far as they are not too many. Cells
/// have at most `size`; without it they grow where the slowest waves of their slab are longer.
std::vector<double> fitted_lines(const MeshPlan &plan, const Medium &medium, int axis,
                                 std::optional<double> size, double fineness,
                                 const std::vector<double> &kinks);

/// How many interfaces get a line, across an axis along which the waves need `cells`. The `fineness` is that
/// of MeshAims.
double most_interfaces(int dim, double cells, double fineness);

/// `size`, or a little less if that is near a multiple of half a wavelength: there the discrete waves have a
/// stop band, and the error is several times larger.
double outside_stop_bands(double size, double wavelength, int degree);
} // namespace lsweeps
