#include <lsweeps/base/threads.h>
#include <lsweeps/system/discrete_system.h>

namespace lsweeps
{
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
  matrix = form().empty_operator(numbering.sizes(), numbering.sizes());
  if (rounds_operator)
    matrix->allow_rounding();
  matrix->reserve(count(home));
  for (const Index number : home)
  {
    const Cell cell = cells[number];
    const std::vector<Index> rows = rows_of(cell);
    matrix->add(cell, stretch, 1, rows, rows);
  }
  matrix->colour();
}

template <typename Number>
void DiscreteSystem::multiply(const CellOperator &terms, Span<const Number> x, Span<Number> y,
                              SourceBatch batch) const
{
  LSWEEPS_ASSERT(x.size() == batch.size(numbering.owned()) && y.size() == x.size());
  parallel_zero(y);
  for (int block = 0; block < batch.blocks; ++block)
  {
    std::vector<Number> x_ghosts(numbering.ghosts() * row_size(batch.lanes));
    std::vector<Number> y_ghosts(x_ghosts.size(), 0);
    numbering.fetch<Number>(batch.block(x, block), x_ghosts, batch.lanes);
    terms.apply({batch.block(x, block), x_ghosts}, SplitVector<Number>{batch.block(y, block), y_ghosts},
                batch.lanes);
    numbering.collect<Number>({batch.block(y, block), y_ghosts}, batch.lanes);
  }
}

template void DiscreteSystem::multiply(const CellOperator &, Span<const double>, Span<double>,
                                       SourceBatch) const;

void DiscreteSystem::apply(Span<const double> x, Span<double> y, SourceBatch batch) const
{
  LSWEEPS_ASSERT(matrix);
  multiply(*matrix, x, y, batch);
}

void DiscreteSystem::apply(Span<const float> x, Span<float> y, SourceBatch batch) const
{
  LSWEEPS_ASSERT(matrix);
  multiply(*matrix, x, y, batch);
}
} // namespace lsweeps
