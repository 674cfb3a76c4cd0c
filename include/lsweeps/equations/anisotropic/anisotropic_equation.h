#pragma once

#include <lsweeps/equations/equation.h>

namespace lsweeps
{
/// Throws an InputError if the angles of the axis of symmetry do not go with the geometry, and warns of
/// doubtful ones. `is_anisotropic` says whether any of Thomsen's parameters is given.
void check_axis_of_symmetry(const Property &tilt, const Property &azimuth, bool is_anisotropic, int dim,
                            Geometry geometry, const Log &log);

/// P waves in a transversely isotropic medium with a tilted axis; see Thomsen. The equation has no shear
/// wave, and holds where delta exceeds epsilon too. An elliptic medium, in which the two are equal, needs
/// only the pressure.
class AnisotropicEquation final : public Equation
{
public:
  std::string name() const override { return "anisotropic"; }
  bool has(Feature feature) const override;
  std::vector<PropertyKind> further_properties() const override;
  void check(const Medium &medium, int dim, Geometry geometry, const Log &log) const override;
  std::optional<Waves> waves(const Medium &medium, int dim) const override;
  int components(const Medium &medium, int dim) const override;
  CellFootprint footprint(const Medium &medium, int dim) const override;
  std::optional<std::string> caveat_of_derivatives(const Medium &medium,
                                                   const VariedProperties &varied) const override;
  MakeProjector projector(const Element &element, Complex omega) const override;
  std::unique_ptr<EquationSystem> system(CellShare share, const Element &element, const MeshPlan &plan,
                                         const Communicator &comm) const override;
  std::optional<SeparableForm> separable_form() const override;
};
} // namespace lsweeps
