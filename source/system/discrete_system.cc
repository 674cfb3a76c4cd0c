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

DiscreteSystem::DiscreteSystem(Cells rank_cells, std::vector<Index> home_cells, std::vector<bool> wanted,
                               const MeshPlan &plan, const Communicator &comm)
    : comm(comm), cells(std::move(rank_cells)), home(std::move(home_cells)),
      numbering(cells.dofs, with_dofs_of(cells, home, std::move(wanted)), comm), domain(plan.domain),
      speed_range(plan.speed_range), omega(plan.omega),
      step(plan.cell_size_for(speed_range[0]) / plan.degree), stretch(plan.stretch()),
      sharpening(cells.element, omega * std::sqrt(std::max(0., (plan.phase * plan.phase).real()))),
      unknowns(comm.sum(numbering.owned())), longest_wave(2 * pi * speed_range[1] / omega),
      matrix(empty_operator())
{
  if (stretch.order)
    limit_sharpening(*stretch.order, plan.has_rings);
  sum_matrix();
}

void DiscreteSystem::set_medium(Medium &medium)
{
  matrix = empty_operator();
  comm.together([&] { cells.project(medium, damped_omega()); });
  speed_range = {medium.wave_speed().overview().least, medium.wave_speed().overview().greatest};
  sum_matrix();
}

void DiscreteSystem::limit_sharpening(int order, bool has_rings)
{
  // Beyond this, order^2 / radius^2 is under a tenth of k^2.
  sharpening.least_radius = has_rings ? infinity : order * longest_wave / 2;
}

void DiscreteSystem::set_order(int order, bool has_rings)
{
  limit_sharpening(order, has_rings);
  if (stretch.order == order)
    return;
  matrix = empty_operator();
  stretch.order = order;
  sum_matrix();
}

std::vector<double> DiscreteSystem::ghosts_of(Span<const double> x, SourceBatch batch) const
{
  std::vector<double> ghosts(batch.size(numbering.ghosts()));
  for (int block = 0; block < batch.blocks; ++block)
    numbering.fetch<double>(batch.block(x, block), batch.block(Span<double>(ghosts), block), batch.lanes);
  return ghosts;
}

void DiscreteSystem::sum_matrix()
{
  Coefficients coefficients(cells.element, omega);
  matrix.reserve(count(home));
  for (const Index number : home)
  {
    const Cell cell = cells[number];
    const std::vector<Index> rows = rows_of(cell);
    coefficients.compute(cell, stretch);
    matrix.add(cell, coefficients, 1, rows, rows);
  }
  matrix.colour();
}

template <typename Number>
void DiscreteSystem::multiply(const CellOperator &terms, Span<const Number> x, Span<Number> y,
                              SourceBatch batch) const
{
  parallel_zero(y);
  for (int block = 0; block < batch.blocks; ++block)
  {
    std::vector<Number> x_ghosts(numbering.ghosts() * row_size(batch.lanes));
    std::vector<Number> y_ghosts(x_ghosts.size(), 0);
    numbering.fetch<Number>(batch.block(x, block), x_ghosts, batch.lanes);
    terms.apply<Number>({batch.block(x, block), x_ghosts}, {batch.block(y, block), y_ghosts}, batch.lanes);
    numbering.collect<Number>({batch.block(y, block), y_ghosts}, batch.lanes);
  }
}

template void DiscreteSystem::multiply(const CellOperator &, Span<const double>, Span<double>,
                                       SourceBatch) const;

void DiscreteSystem::apply(Span<const double> x, Span<double> y, SourceBatch batch) const
{
  multiply(matrix, x, y, batch);
}

void DiscreteSystem::apply(Span<const float> x, Span<float> y, SourceBatch batch) const
{
  multiply(matrix, x, y, batch);
}
} // namespace lsweeps
