#include <lsweeps/element/cell_integral.h>
#include <lsweeps/equations/acoustic/survey/distributed_source.h>
#include <lsweeps/medium/formula.h>

namespace lsweeps
{
namespace
{
/// Adds `factor` times the load of a real function.
void add_load_of(const WaveSystem &system, const Formula &density, Complex factor, const TestFunctions &tests,
                 const std::function<void(Index, const std::vector<Complex> &)> &add)
{
  const Element &element = system.element;
  CellIntegral integral(element.dim);
  for (const Index number : system.home)
  {
    const Cell cell = system.cells[number];
    if (!system.domain.contains(cell.box.centre()))
      continue;
    if (const Range range = density.bounds(cell.box).range;
        range.low == 0 && range.high == 0 && !density.is_only_sampled())
      continue;
    const CellGeometry geometry(element, cell);
    const double box_volume = determinant(geometry.tangents({}));
    Integrand integrand;
    integrand.values = [&](const Point &reference, Span<double> sample)
    {
      const Point x = geometry.position(reference);
      sample[0] = density(x) * (geometry.is_box() ? box_volume : determinant(geometry.tangents(reference)));
      sample[0] *= system.weight_at(x);
      if (!std::isfinite(sample[0]))
        throw InputError(
            text("Survey/Source expression: the source is not finite at ", point_text(x, element.dim), "."));
    };
    integrand.roughness = [&](const Box &reference)
    { return density.bounds(image_of(geometry, reference)).roughness; };
    const std::vector<double> &moments = integral(integrand, tests);
    std::vector<Complex> load(moments.begin(), moments.end());
    for (Complex &value : load)
      value *= factor;
    add(number, load);
  }
}
} // namespace

void load_distributed_source(const WaveSystem &system, const Source &source, const TestFunctions &tests,
                             const std::function<void(Index, const std::vector<Complex> &)> &add)
{
  // It is the same all round an axis.
  if (system.order() > 0)
    return;
  if (source.density)
  {
    add_load_of(system, Formula([&](const Point &x) { return source.density(x).real(); }), 1, tests, add);
    add_load_of(system, Formula([&](const Point &x) { return source.density(x).imag(); }), {0, 1}, tests,
                add);
  }
  if (!source.expression.empty())
    add_load_of(system, Formula(source.expression, system.element.dim, "Survey/Source expression"), 1, tests,
                add);
}
} // namespace lsweeps
