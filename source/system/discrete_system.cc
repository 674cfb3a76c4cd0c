#include <lsweeps/base/threads.h>
#include <lsweeps/system/discrete_system.h>

namespace lsweeps
{
namespace
{
std::vector<const CellOperator *> pointers_to(const std::vector<std::unique_ptr<CellOperator>> &parts)
{
  std::vector<const CellOperator *> pointers(parts.size());
  std::transform(parts.begin(), parts.end(), pointers.begin(), [](const auto &part) { return part.get(); });
  return pointers;
}
} // namespace

namespace
{
std::vector<bool> with_dofs_of(const Cells &cells, const std::vector<Index> &list, std::vector<bool> marks)
{
  marks.resize(cells.dofs.size(), false);
  for (const Index cell : list)
    for (const Index dof : cells[cell].dofs)
      marks[dof] = true;
  return marks;
}
} // namespace

DiscreteSystem::DiscreteSystem(CellShare share, Stretch stretch, const Communicator &comm)
    : comm(comm), cells(std::move(share.cells)), home(std::move(share.home)),
      numbering(cells.dofs, with_dofs_of(cells, home, std::move(share.wanted)), comm),
      stretch(std::move(stretch)), unknowns(comm.sum(numbering.owned()))
{
}

std::vector<double> DiscreteSystem::ghosts_of(Span<const double> x, SourceBatch batch) const
{
  std::vector<double> ghosts(batch.size(numbering.ghosts()));
  for (int block = 0; block < batch.blocks; ++block)
    numbering.fetch<double>(batch.block(x, block), batch.block(Span<double>(ghosts), block), batch.lanes);
  return ghosts;
}

void DiscreteSystem::set_form(std::unique_ptr<const CellForm> form)
{
  release_operator();
  own_form = std::move(form);
}

void DiscreteSystem::sum_operator()
{
  release_operator();
  // Large operators are summed in parts, side by side. Their number does not depend on that of the threads,
  // so that the products are added in one order.
  constexpr Index rows_per_part = 1 << 20;
  constexpr Index most_parts = 4;
  parts.resize(std::clamp<Index>(numbering.owned() / rows_per_part / 2 * 2, 1, most_parts));
  parallel_for(parts.size(),
               [&](std::size_t number)
               {
                 const std::size_t first = home.size() * number / parts.size();
                 const std::size_t end = home.size() * (number + 1) / parts.size();
                 CellOperator &part =
                     *(parts[number] = form().empty_operator(numbering.sizes(), numbering.sizes()));
                 if (rounds_operator)
                   part.allow_rounding();
                 part.reserve(Index(end - first));
                 for (std::size_t i = first; i < end; ++i)
                 {
                   const Cell cell = cells[home[i]];
                   const std::vector<Index> rows = rows_of(cell);
                   part.add(cell, stretch, 1, rows, rows);
                 }
                 part.colour();
               });
}

template <typename Number>
void DiscreteSystem::multiply(const std::vector<const CellOperator *> &terms, Span<const Number> x,
                              Span<Number> y, SourceBatch batch) const
{
  LSWEEPS_ASSERT(x.size() == batch.size(numbering.owned()) && y.size() == x.size());
  parallel_zero(y);
  for (int block = 0; block < batch.blocks; ++block)
  {
    std::vector<Number> x_ghosts(numbering.ghosts() * row_size(batch.lanes));
    std::vector<Number> y_ghosts(x_ghosts.size(), 0);
    numbering.fetch<Number>(batch.block(x, block), x_ghosts, batch.lanes);
    for (const CellOperator *part : terms)
      part->apply({batch.block(x, block), x_ghosts}, SplitVector<Number>{batch.block(y, block), y_ghosts},
                  batch.lanes);
    numbering.collect<Number>({batch.block(y, block), y_ghosts}, batch.lanes);
  }
}

template void DiscreteSystem::multiply(const std::vector<const CellOperator *> &, Span<const double>,
                                       Span<double>, SourceBatch) const;

void DiscreteSystem::apply(Span<const double> x, Span<double> y, SourceBatch batch) const
{
  LSWEEPS_ASSERT(!parts.empty());
  multiply(pointers_to(parts), x, y, batch);
}

void DiscreteSystem::apply(Span<const float> x, Span<float> y, SourceBatch batch) const
{
  LSWEEPS_ASSERT(!parts.empty());
  multiply(pointers_to(parts), x, y, batch);
}
} // namespace lsweeps
