#include <lsweeps/equations/acoustic/acoustic_equation.h>
#include <lsweeps/equations/acoustic/diagonalisation/diagonalised_patch.h>
#include <lsweeps/equations/acoustic/projection.h>
#include <lsweeps/equations/acoustic/survey/near_field_window.h>

namespace lsweeps
{
MakeProjector AcousticEquation::projector(const Element &element, Complex omega) const
{
  return [&element, omega](const Medium &medium)
  { return std::make_unique<Projection>(element, medium, omega); };
}

std::unique_ptr<EquationSystem> AcousticEquation::system(CellShare share, const Element &element,
                                                         const MeshPlan &plan, const Communicator &comm) const
{
  return std::make_unique<AcousticSystem>(std::move(share), element, plan, comm);
}

std::optional<SeparableForm> AcousticEquation::separable_form() const
{
  return SeparableForm{DiagonalisedPatch::most_density_ratio, Tail::elements};
}

bool AcousticEquation::knows_near_field(const MeshPlan &plan, const Medium &medium, const Point &source,
                                        double distance) const
{
  return near_field_is_known(plan, medium, source, distance);
}
} // namespace lsweeps
