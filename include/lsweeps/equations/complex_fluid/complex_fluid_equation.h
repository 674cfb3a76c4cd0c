#pragma once

#include <lsweeps/equations/equation.h>

namespace lsweeps
{
/// The acoustic equation with a complex speed c and a complex density rho, as the equivalent fluid of a
/// porous material has. The medium's wave speed and density are their moduli, and two further properties
/// their arguments. So the mesh is made for |k| = omega / |c|, which resolves the decay of a wave as well as
/// its phase.
class ComplexFluidEquation final : public Equation
{
public:
  std::string name() const override { return "complex fluid"; }
  bool has(Feature feature) const override;
  std::vector<PropertyKind> further_properties() const override;
  void check(const Medium &medium, int dim, Geometry geometry, const Log &log) const override;
  CellFootprint footprint(const Medium &medium, int dim) const override;
  std::optional<std::string> caveat_of_derivatives(const Medium &medium,
                                                   const VariedProperties &varied) const override;
  MakeProjector projector(const Element &element, Complex omega) const override;
  std::unique_ptr<EquationSystem> system(CellShare share, const Element &element, const MeshPlan &plan,
                                         const Communicator &comm) const override;
};
} // namespace lsweeps
