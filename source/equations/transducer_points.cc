// The quadrature points of transducers, as monopoles.
#include <lsweeps/equations/sampler.h>
#include <lsweeps/survey/sheet.h>

namespace lsweeps
{
namespace
{
/// How often a panel is halved at most.
constexpr int most_halvings = 5;

/// Collective. A rule on the sheet whose points lie closer than the DoFs of any cell that they fall in. A
/// cell that could tell them apart would show the spike of a point source at each.
std::vector<Sheet::Patch> resolved_patches(const Sheet &sheet, const WaveSystem &system,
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

std::pair<std::vector<Location>, std::vector<Complex>>
Sampler::monopoles_of_transducers(const Source &source) const
{
  // A transducer's surface may cut through cells. The field's kink on it is then not resolved, but the
  // radiated field is as accurate as a receiver's value there would be.
  if (source.transducers.empty())
    return {};
  const Complex omega = system.damped_omega();
  const int order = system.order();
  std::vector<Point> points;
  std::vector<Complex> weights;
  for (const Transducer &transducer : source.transducers)
    if (const Sheet sheet(transducer, system.element.dim, system.geometry); order == 0 || !sheet.is_coaxial())
      for (const Sheet::Patch &patch : resolved_patches(sheet, system, locator))
      {
        points.push_back(patch.position);
        weights.push_back(strength_of(transducer, omega) * patch.area * std::cos(order * patch.azimuth));
      }
  return {locate_or_refuse(locator, points, system.element.dim, "transducer's point"), weights};
}
} // namespace lsweeps
