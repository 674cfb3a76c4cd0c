#include <lsweeps/equations/acoustic/survey/moving_surfaces.h>
#include <lsweeps/equations/acoustic/survey/point_source.h>

namespace lsweeps
{
void load_moving_boundaries(const WaveSystem &system, const AddLoad &add)
{
  for (const Index number : system.home)
    if (const Cell cell = system.cells[number];
        !cell.boundary.empty() && system.domain.contains(cell.box.centre()) && system.order() == 0)
    {
      std::vector<Complex> load(system.element.size, 0.);
      for (const BoundaryNode &node : cell.boundary)
        load[node.local] += Complex(0, -1) * system.damped_omega() * node.condition.velocity *
                            length(node.area) * system.weight_at(node.position);
      add(cell, load);
    }
}
} // namespace lsweeps
