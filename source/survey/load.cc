#include <lsweeps/base/threads.h>
#include <lsweeps/equations/acoustic/survey/distributed_source.h>
#include <lsweeps/equations/acoustic/survey/moving_surfaces.h>
#include <lsweeps/equations/acoustic/survey/point_source.h>
#include <lsweeps/survey/load.h>

namespace lsweeps
{
void add_loads(const AcousticSystem &system, SourceBatch batch, Span<double> b,
               const std::function<void(int column, const AddLoad &)> &load_of)
{
  const Index owned = system.numbering.owned();
  std::vector<double> ghosts(batch.size(system.numbering.ghosts()), 0.);
  for (int column = 0; column < batch.columns(); ++column)
  {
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
    load_of(column, add);
  }
  for (int block = 0; block < batch.blocks; ++block)
    system.numbering.collect<double>({batch.block(b, block), batch.block(Span<double>(ghosts), block)},
                                     batch.lanes);
}

void sum_loads(const AcousticSystem &system, SourceBatch batch, Span<double> b,
               const std::function<void(int column, const AddLoad &)> &load_of)
{
  parallel_zero(b);
  add_loads(system, batch, b, load_of);
}

AddSharpLoad sharpened(const AcousticSystem &system, const AddLoad &add)
{
  return [&](Index number, const std::vector<Complex> &sharp)
  {
    const Cell cell = system.cells[number];
    add(cell, system.sharpening.load(cell, sharp));
  };
}

void load_source(const AcousticSystem &system, const Locator &locator, const Source &source,
                 const AddSharpLoad &add)
{
  load_point_sources(system, locator, source, add);
  load_transducers(system, locator, source, add);
  system.comm.together([&] { load_distributed_source(system, source, add); });
}

void load_whole_source(const AcousticSystem &system, const Locator &locator, const Scattering &scattering,
                       const Source &source, const AddLoad &add)
{
  load_source(system, locator, source, sharpened(system, add));
  if (source.moves_boundaries)
    load_moving_boundaries(system, add);
  if (source.plane_wave)
    scattering.for_each_load(scattering.wave(*source.plane_wave), add);
}

void assemble_loads(const AcousticSystem &system, const Locator &locator, const Scattering &scattering,
                    Span<const Source> sources, SourceBatch batch, Span<double> b)
{
  sum_loads(system, batch, b,
            [&](int column, const AddLoad &add)
            {
              if (column < count(sources))
                load_whole_source(system, locator, scattering, sources[column], add);
            });
}
} // namespace lsweeps
