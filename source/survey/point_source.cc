#include <lsweeps/survey/point_source.h>

namespace lsweeps
{
void load_point_sources(const DiscreteSystem &system, const Locator &locator,
                        const std::vector<Point> &points, const AddLoad &add)
{
  const Element &element = system.cells.element;
  for (const Location &location : locate_or_refuse(locator, points, element.dim, "source"))
    if (location.cell != no_index)
    {
      const Cell cell = system.cells[location.cell];
      add(cell, system.sharpening.point_load(cell, location.reference));
    }
}
} // namespace lsweeps
