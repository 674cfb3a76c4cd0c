#pragma once

#include <lsweeps/equations/equation.h>

namespace lsweeps
{
/// Elastic waves in isotropic and in tilted transversely isotropic solids, coupled to sound in any fluids;
/// see ElasticForm. The medium is a fluid wherever its shear speed is zero.
class ElasticEquation final : public Equation
{
public:
  std::string name() const override { return "elastic"; }
  bool has(Feature feature) const override;
  std::vector<PropertyKind> further_properties() const override;
  void check(const Medium &medium, int dim, Geometry geometry, const Log &log) const override;
  std::optional<Waves> waves(const Medium &medium, int dim) const override;
  int components(const Medium &medium, int dim) const override;
  void choose_unknowns(Cells &cells, const Element &element, const MeshPlan &plan,
                       const Communicator &comm) const override;
  std::optional<SeparableForm> separable_form() const override;
  CellFootprint footprint(const Medium &medium, int dim) const override;
  MakeProjector projector(const Element &element, Complex omega) const override;
  std::unique_ptr<EquationSystem> system(CellShare share, const Element &element, const MeshPlan &plan,
                                         const Communicator &comm) const override;
};
} // namespace lsweeps
