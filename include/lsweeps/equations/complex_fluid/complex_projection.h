#pragma once

#include <lsweeps/equations/acoustic/projection.h>
#include <lsweeps/equations/complex_fluid/complex_density.h>

namespace lsweeps
{
/// These return the arguments of the speed and of the density, in degrees.
inline const Property &speed_phase_of(const Medium &medium)
{
  return medium.further(0);
}
inline const Property &density_phase_of(const Medium &medium)
{
  return medium.further(1);
}

/// Projects a complex 1/(rho c^2) and a complex 1/rho onto a cell, as Projection does the real ones. That
/// projects the moduli, and so finds the direction of any jump in the density. The object refers to the
/// element and to the medium.
class ComplexProjection final : public Projector
{
public:
  ComplexProjection(const Element &element, const Medium &medium, Complex omega)
      : element(element), medium(medium), law(medium.law_at(omega)), moduli(element, medium, omega)
  {
  }

  void project(Cell &cell) override;

private:
  /// The complex functions that are projected. Each has two components, its real and its imaginary part.
  enum Function
  {
    compressibility,
    inverse_density,
    density,
    functions
  };

  /// Returns the range of a property in a cell.
  Range range_of(const Property &property, const Cell &cell) const;
  /// Sets `result` to the components at a point.
  void evaluate(const Point &point, GroupId material, Span<double> result) const;

  const Element &element;
  const Medium &medium;
  LossLaw law;
  Projection moduli;
  std::vector<float> real_parts;
  std::vector<float> imaginary_parts;
  std::vector<float> inverse_densities;
};
} // namespace lsweeps
