#include <lsweeps/base/simd.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/equations/acoustic/derivatives/system_variation.h>

#include <atomic>

namespace lsweeps
{
namespace
{
constexpr std::size_t cells_per_task = 8;
/// Their parts of a gradient wait, so that they are summed in one order on any number of threads.
constexpr std::size_t cells_per_run = 1024;

/// The rows of one block at a cell's nodes.
void take_nodes(const AcousticSystem &system, const Cell &cell, const Fields &fields, int block,
                std::vector<double> &values)
{
  const std::size_t width = row_size(fields.batch.lanes);
  const SplitVector<const double> vector{fields.batch.block(Span<const double>(fields.owned), block),
                                         fields.batch.block(Span<const double>(fields.ghosts), block)};
  values.assign(system.element.size * width, 0.);
  vectorised(
      [&]
      {
        cell.for_each_weight(
            [&](Index local, Index slot, double weight)
            {
              if (const Index row = system.numbering.rows()[cell.dofs[slot]]; row != no_index)
                add_multiple(&values[local * width], weight, &vector[row * width], width);
            });
      });
}
} // namespace

SystemVariation::SystemVariation(const AcousticSystem &system, Medium &medium, VariedProperties varied)
    : system(system), medium(medium), varied(varied), cells(system.cells.size())
{
  const ProjectionDerivative derivative(system.element, medium, system.damped_omega(), varied);
  system.comm.together(
      [&]
      {
        for (const Index cell : system.home)
          cells[cell] = derivative.zero(system.cells[cell]);
      });
}

void SystemVariation::for_each_cell(const std::function<void(ProjectionDerivative &, std::size_t)> &visit,
                                    const std::function<void(std::size_t, std::size_t)> &done)
{
  std::atomic<bool> is_limited = false;
  system.comm.together(
      [&]
      {
        const ThreadScope threads(medium.serves_threads() ? thread_count() : 1);
        PerThread<ProjectionDerivative> derivatives;
        medium.load(system.cells.extent());
        for (std::size_t first = 0; first < system.home.size(); first += cells_per_run)
        {
          const std::size_t size = std::min(cells_per_run, system.home.size() - first);
          parallel_ranges(size, cells_per_task,
                          [&](std::size_t begin, std::size_t end)
                          {
                            ProjectionDerivative &derivative =
                                derivatives.get(system.element, medium, system.damped_omega(), varied);
                            for (std::size_t i = first + begin; i < first + end; ++i)
                            {
                              visit(derivative, i);
                              if (derivative.is_limited())
                                is_limited = true;
                            }
                          });
          done(first, first + size);
        }
        medium.unload();
      });
  was_limited = system.comm.any(is_limited) && varied[std::size_t(MediumProperty::density)];
}

void SystemVariation::set(const GridValues &change)
{
  for_each_cell([&](ProjectionDerivative &derivative, std::size_t i)
                { cells[system.home[i]] = derivative.apply(system.cells[system.home[i]], change); },
                [](std::size_t, std::size_t) {});
}

GridValues SystemVariation::on_grids()
{
  GridValues sums;
  for (std::size_t p = 0; p < sums.size(); ++p)
    sums[p].assign(varied[p] ? values_of(*medium.properties()[p]) : 0, 0.);
  std::vector<std::array<GridBlock, 3>> blocks(cells_per_run);
  for_each_cell(
      [&](ProjectionDerivative &derivative, std::size_t i) {
        blocks[i % cells_per_run] = derivative.transpose(system.cells[system.home[i]], cells[system.home[i]]);
      },
      [&](std::size_t first, std::size_t end)
      {
        for (std::size_t i = first; i < end; ++i)
          for (std::size_t p = 0; p < sums.size(); ++p)
            blocks[i - first][p].add_to(sums[p]);
      });
  for (std::vector<double> &sum : sums)
    system.comm.reduce(sum, MPI_SUM);
  return sums;
}

AcousticOperator SystemVariation::lost_matrix() const
{
  AcousticOperator matrix = system.empty_operator();
  VariedMatrix terms(system.acoustic_form(), system.stretch);
  matrix.reserve(count(system.home));
  for (const Index number : system.home)
  {
    const Cell cell = system.cells[number];
    const std::vector<Index> rows = system.rows_of(cell);
    terms.for_each_term(cell, cells[number],
                        [&](int, const Coefficients &term) { matrix.add(cell, term, -1, rows, rows); });
  }
  matrix.colour();
  return matrix;
}

void SystemVariation::subtract_derivative(const Fields &u, const Fields &v)
{
  PerThread<VariedMatrix> scratch;
  parallel_ranges(system.home.size(), cells_per_task,
                  [&](std::size_t begin, std::size_t end)
                  {
                    VariedMatrix &terms = scratch.get(system.acoustic_form(), system.stretch);
                    std::array<std::vector<double>, 2> nodal;
                    for (const Index number : Span<const Index>(system.home).part(begin, end - begin))
                    {
                      const Cell cell = system.cells[number];
                      for (int block = 0; block < u.batch.blocks; ++block)
                      {
                        take_nodes(system, cell, u, block, nodal[0]);
                        take_nodes(system, cell, v, block, nodal[1]);
                        terms.subtract_derivative(cell, nodal[0], nodal[1], u.batch.lanes, cells[number]);
                      }
                    }
                  });
}

CellVariation log_inverse_density_at(const AcousticSystem &system, const Location &location)
{
  const Element &element = system.element;
  const double value = inverse_density_at(element, system.cells[location.cell], location.reference);
  std::array<Rule::Values, 3> factors{{{1}, {1}, {1}}};
  for (int axis = 0; axis < element.dim; ++axis)
    factors[axis] = element.quadrature.lagrange(location.reference[axis]);
  CellVariation slope(CellVariation::first_direction, element.size);
  for (int q = 0; q < element.size; ++q)
  {
    const MultiIndex &i = element.indices[q];
    slope.add(CellVariation::inverse_density, q,
              factors[0][i[0]] * factors[1][i[1]] * factors[2][i[2]] / value);
  }
  return slope;
}
} // namespace lsweeps
