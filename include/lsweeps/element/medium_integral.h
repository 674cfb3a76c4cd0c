#pragma once

#include <lsweeps/element/cell_integral.h>
#include <lsweeps/medium/medium.h>

namespace lsweeps
{
/// Returns the Lagrange polynomials of the element's quadrature points. The averages of a function against
/// them are the values of its projection at those points. The result refers to `element`.
TestFunctions lagrange_tests(const Element &element);

/// Tells `integrand`, a function of some `properties` of the medium on a cell, where it is not smooth. It
/// then refers to `geometry` and to the medium.
void set_breaks(Integrand &integrand, const Medium &medium, const std::vector<const Property *> &properties,
                const Cell &cell, const CellGeometry &geometry, int dim);

/// Returns whether a curved cell is known to lie between two of the medium's circles, where it is uniform.
bool lies_between_circles(const Medium &medium, const Element &element, const CellGeometry &geometry);

/// Returns the positions in the medium of some points of the reference cell, clamped to the domain. Those of
/// a cell that is no box must come one at a time.
TensorPoints places_of(TensorPoints points, const CellGeometry &geometry, const Box &domain);
} // namespace lsweeps
