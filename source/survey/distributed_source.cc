#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/survey/distributed_source.h>

namespace lsweeps
{
namespace
{
void add_density(const DiscreteSystem &system, const std::function<Complex(const Point &)> &density,
                 const AddLoad &add)
{
  const Element &element = system.cells.element;
  std::vector<Complex> weighted(element.size);
  for (const Index number : system.home)
    if (const Cell cell = system.cells[number]; system.domain.contains(cell.box.centre()))
    {
      const CellGeometry geometry(element, cell);
      for (int q = 0; q < element.size; ++q)
      {
        const Point x = geometry.position_at(q);
        weighted[q] = element.weights[q] * determinant(geometry.tangents_at(q)) * density(x);
        if (!std::isfinite(std::norm(weighted[q])))
          throw InputError(text("Survey/Source expression: the source is not finite at ",
                                point_text(x, element.dim), "."));
      }
      add(cell, element.test_with_shape_functions(weighted));
    }
}
} // namespace

void load_distributed_source(const DiscreteSystem &system, const Source &source, const AddLoad &add)
{
  if (source.density)
    add_density(system, source.density, add);
  if (!source.expression.empty())
    add_density(system, Formula(source.expression, system.cells.element.dim, "Survey/Source expression"),
                add);
}
} // namespace lsweeps
