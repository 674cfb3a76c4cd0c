#include <lsweeps/equations/equation_system.h>

namespace lsweeps
{
void EquationSystem::assemble_reference(const MeshPlan & /*plan*/, Medium & /*medium*/,
                                        Mat * /*result*/) const
{
  throw std::logic_error("an equation with an assembled operator must assemble it.");
}

void EquationSystem::set_order(int /*order*/, bool /*has_rings*/)
{
  throw std::logic_error("an axisymmetric equation must set its order.");
}

void EquationSystem::set_transverse_wavenumber(Complex /*wavenumber*/)
{
  throw std::logic_error("a 2.5D equation must set its transverse wavenumber.");
}

std::pair<Patches, InnerTolerance>
EquationSystem::diagonalise(const Checkerboard & /*board*/, const Distribution & /*distribution*/,
                            const MeshPlan & /*plan*/, const DiagonalisationOptions & /*options*/) const
{
  throw std::logic_error("an equation with a separable form must diagonalise its patches.");
}
} // namespace lsweeps
