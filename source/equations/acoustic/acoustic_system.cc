#include <lsweeps/equations/acoustic/acoustic_system.h>
#include <lsweeps/equations/acoustic/projection.h>

namespace lsweeps
{
AcousticSystem::AcousticSystem(CellShare share, const Element &element, const MeshPlan &plan,
                               const Communicator &comm)
    : DiscreteSystem(std::move(share), std::make_unique<AcousticForm>(element, plan.omega), plan.stretch(),
                     comm),
      element(dynamic_cast<const AcousticForm &>(*form).element), domain(plan.domain),
      speed_range(plan.speed_range), omega(plan.omega),
      step(plan.cell_size_for(speed_range[0]) / plan.degree),
      sharpening(this->element, omega * std::sqrt(std::max(0., (plan.phase * plan.phase).real()))),
      longest_wave(2 * pi * speed_range[1] / omega)
{
  if (stretch.order)
    limit_sharpening(*stretch.order, plan.has_rings);
  sum_operator();
}

void AcousticSystem::set_medium(Medium &medium)
{
  release_operator();
  comm.together([&] { cells.project(medium, element, acoustic_projector(element, damped_omega())); });
  speed_range = {medium.wave_speed().overview().least, medium.wave_speed().overview().greatest};
  sum_operator();
}

void AcousticSystem::limit_sharpening(int order, bool has_rings)
{
  // Beyond this, order^2 / radius^2 is under a tenth of k^2.
  sharpening.least_radius = has_rings ? infinity : order * longest_wave / 2;
}

void AcousticSystem::set_order(int order, bool has_rings)
{
  LSWEEPS_ASSERT(stretch.order && order >= 0);
  limit_sharpening(order, has_rings);
  if (stretch.order == order)
    return;
  stretch.order = order;
  sum_operator();
}
} // namespace lsweeps
