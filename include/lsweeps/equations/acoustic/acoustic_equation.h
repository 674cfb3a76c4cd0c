#pragma once

#include <lsweeps/equations/equation.h>

namespace lsweeps
{
/// The scalar equation -div((1/rho) grad u) - omega^2 u / (rho c^2) = f for the pressure u in a fluid.
class AcousticEquation final : public Equation
{
public:
  std::string name() const override { return "acoustic"; }
  bool has(Feature feature) const override { return feature != Feature::moment_tensors; }
  MakeProjector projector(const Element &element, Complex omega) const override;
  std::unique_ptr<EquationSystem> system(CellShare share, const Element &element, const MeshPlan &plan,
                                         const Communicator &comm) const override;
  std::optional<SeparableForm> separable_form() const override;
  bool knows_near_field(const MeshPlan &plan, const Medium &medium, const Point &source,
                        double distance) const override;
};
} // namespace lsweeps
