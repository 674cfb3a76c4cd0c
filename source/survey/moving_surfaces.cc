#include <lsweeps/survey/moving_surfaces.h>
#include <lsweeps/survey/point_source.h>

namespace lsweeps
{
void load_transducers(const DiscreteSystem &system, const Locator &locator, const Source &source,
                      const AddSharpLoad &add)
{
  if (source.transducers.empty())
    return;
  const Complex omega = system.damped_omega();
  const int order = system.order();
  std::vector<Point> points;
  std::vector<Complex> weights;
  for (const Transducer &transducer : source.transducers)
    if (const Sheet sheet = sheet_in(system, transducer); order == 0 || !sheet.is_coaxial())
      for (const Sheet::Patch &patch : sheet.patches(system.step / 2))
      {
        points.push_back(patch.position);
        weights.push_back(Complex(0, -2) * omega * transducer.velocity *
                          std::exp(Complex(0, transducer.delay) * omega) * patch.area *
                          std::cos(order * patch.azimuth));
      }
  const std::vector<Location> locations =
      locate_or_refuse(locator, points, system.cells.element.dim, "transducer's point");
  std::map<Index, std::vector<Complex>> loads;
  for (std::size_t i = 0; i < locations.size(); ++i)
    if (locations[i].cell != no_index)
      add_scaled(loads[locations[i].cell], weights[i], system.sharpening.point_load(locations[i].reference));
  for (const auto &[cell, load] : loads)
    add(cell, load);
}

void load_moving_boundaries(const DiscreteSystem &system, const AddLoad &add)
{
  for (const Index number : system.home)
    if (const Cell cell = system.cells[number];
        !cell.boundary.empty() && system.domain.contains(cell.box.centre()) && !(system.stretch.order > 0))
    {
      std::vector<Complex> load(system.cells.element.size, 0.);
      for (const BoundaryNode &node : cell.boundary)
        load[node.local] += Complex(0, -1) * system.damped_omega() * node.condition.velocity *
                            length(node.area) * system.weight_at(node.position);
      add(cell, load);
    }
}
} // namespace lsweeps
