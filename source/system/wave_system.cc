#include <lsweeps/system/wave_system.h>

namespace lsweeps
{
WaveSystem::WaveSystem(CellShare share, Element element, const MeshPlan &plan, const Communicator &comm)
    : DiscreteSystem(std::move(share), plan.stretch(), comm), element(std::move(element)),
      components(plan.components), geometry(plan.geometry), domain(plan.domain), terrain(plan.terrain),
      solids(plan.solids), speed_range(plan.waves.speed_range), omega(plan.waves.omega),
      step(plan.waves.cell_size_for(speed_range[0]) / plan.degree),
      azimuthal_order(is_axisymmetric() ? std::optional(0) : std::nullopt)
{
}

void WaveSystem::set_medium(Medium &medium, const MakeProjector &make)
{
  release_operator();
  comm.together([&] { cells.project(medium, element, make); });
  speed_range = {medium.speeds().least, medium.speeds().greatest};
  sum_operator();
}
} // namespace lsweeps
