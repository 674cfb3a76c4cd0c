#include <lsweeps/base/complex_vector.h>
#include <lsweeps/equations/acoustic/survey/moving_surfaces.h>
#include <lsweeps/equations/acoustic/survey/point_source.h>

namespace lsweeps
{
namespace
{
/// How often a panel is halved at most.
constexpr int most_halvings = 5;

/// Collective. A rule on the sheet whose points lie closer than the DoFs of any cell that they fall in. A
/// cell that could tell them apart would show the spike of a point source at each.
std::vector<Sheet::Patch> resolved_patches(const Sheet &sheet, const AcousticSystem &system,
                                           const Locator &locator)
{
  std::vector<Sheet::Patch> result;
  std::vector<Sheet::Panel> panels = sheet.panels(system.step / 2);
  for (int halvings = 0; !panels.empty(); ++halvings)
  {
    // By panel: the distance between DoFs over that between its points.
    std::vector<double> margins;
    for (const Sheet::Panel &panel : panels)
    {
      const std::vector<Sheet::Patch> patches = sheet.patches(panel);
      Box box;
      for (const Sheet::Patch &patch : patches)
        box.extend(patch.position);
      const double spacing = box.longest_extent() / 3;
      const Point rim = .25 * Point{spacing, spacing, spacing};
      margins.push_back(locator.thinnest_in({box.lower - rim, box.upper + rim}) / system.element.n / spacing);
    }
    system.comm.reduce(margins, MPI_MIN);
    std::vector<Sheet::Panel> finer;
    for (std::size_t i = 0; i < panels.size(); ++i)
      if (margins[i] < 1 && halvings < most_halvings)
        for (const Sheet::Panel &half : Sheet::halves(panels[i]))
          finer.push_back(half);
      else
        for (const Sheet::Patch &patch : sheet.patches(panels[i]))
          result.push_back(patch);
    panels = std::move(finer);
  }
  return result;
}
} // namespace

void load_transducers(const AcousticSystem &system, const Locator &locator, const Source &source,
                      const AddSharpLoad &add)
{
  if (source.transducers.empty())
    return;
  const Complex omega = system.damped_omega();
  const int order = system.order();
  std::vector<Point> points;
  std::vector<Complex> weights;
  for (const Transducer &transducer : source.transducers)
    if (const Sheet sheet(transducer, system.element.dim, system.geometry); order == 0 || !sheet.is_coaxial())
      for (const Sheet::Patch &patch : resolved_patches(sheet, system, locator))
      {
        points.push_back(patch.position);
        weights.push_back(Complex(0, -2) * omega * transducer.velocity *
                          std::exp(Complex(0, transducer.delay) * omega) * patch.area *
                          std::cos(order * patch.azimuth));
      }
  const std::vector<Location> locations =
      locate_or_refuse(locator, points, system.element.dim, "transducer's point");
  std::map<Index, std::vector<Complex>> loads;
  for (std::size_t i = 0; i < locations.size(); ++i)
    if (locations[i].cell != no_index)
      add_scaled(loads[locations[i].cell], weights[i], system.sharpening.point_load(locations[i].reference));
  for (const auto &[cell, load] : loads)
    add(cell, load);
}

void load_moving_boundaries(const AcousticSystem &system, const AddLoad &add)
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
