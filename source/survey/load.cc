#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/survey/load.h>

namespace lsweeps
{
namespace
{
using AddLoad = std::function<void(const Cell &, const std::vector<Complex> &)>;

/// f acts within the domain, and is sampled at the quadrature points.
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

std::vector<Location> locate_or_refuse(const Locator &locator, const std::vector<Point> &points, int dim,
                                       const std::string &noun)
{
  std::vector<Location> locations;
  if (const std::optional<std::size_t> lost = locator.locate(points, locations))
    throw InputError(text("Survey: the ", noun, " at ", point_text(points[*lost], dim),
                          " lies in a hole of the mesh, or outside it. Move it into the mesh."));
  return locations;
}

void assemble_loads(const DiscreteSystem &system, const Locator &locator, const Scattering &scattering,
                    Span<const Source> sources, SourceBatch batch, Span<double> b)
{
  const Element &element = system.cells.element;
  const Index owned = system.numbering.owned();
  std::vector<double> ghosts(batch.size(system.numbering.ghosts()), 0.);
  std::fill(b.begin(), b.end(), 0.);
  for (int column = 0; column < count(sources); ++column)
  {
    const Source &source = sources[column];
    const AddLoad add = [&](const Cell &cell, const std::vector<Complex> &load)
    {
      cell.for_each_weight(
          [&](Index local, Index slot, double weight)
          {
            if (const Index row = system.numbering.rows()[cell.dofs[slot]]; row >= owned)
              Column<double>(ghosts, batch, column).add(row - owned, weight * load[local]);
            else if (row != no_index)
              Column<double>(b, batch, column).add(row, weight * load[local]);
          });
    };
    for (const Location &location : locate_or_refuse(locator, source.points, element.dim, "source"))
      if (location.cell != no_index)
      {
        const std::vector<double> values = element.shape_values(location.reference);
        add(system.cells[location.cell], {values.begin(), values.end()});
      }
    if (source.density)
      system.comm.together([&] { add_density(system, source.density, add); });
    if (source.plane_wave)
      scattering.for_each_load(scattering.wave(*source.plane_wave), add);
  }
  for (int block = 0; block < batch.blocks; ++block)
    system.numbering.collect<double>({batch.block(b, block), batch.block(Span<double>(ghosts), block)},
                                     batch.lanes);
}
} // namespace lsweeps
