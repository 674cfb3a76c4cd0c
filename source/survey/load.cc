#include <lsweeps/base/memory.h>
#include <lsweeps/survey/load.h>

namespace lsweeps
{
void add_loads(const DiscreteSystem &system, SourceBatch batch, Span<double> b,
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
            if (local >= count(load))
              return;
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

void sum_loads(const DiscreteSystem &system, SourceBatch batch, Span<double> b,
               const std::function<void(int column, const AddLoad &)> &load_of)
{
  // Most of the right-hand side of a point source stays zero.
  zero_lazily(reinterpret_cast<std::byte *>(b.data()), b.size() * sizeof(double));
  add_loads(system, batch, b, load_of);
}
} // namespace lsweeps
