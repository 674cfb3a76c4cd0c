#include <lsweeps/base/simd.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/equations/acoustic/derivatives/system_variation.h>

#include <atomic>

namespace lsweeps
{
namespace
{
constexpr std::size_t cells_per_task = 8;

/// The rows of one block at a cell's nodes.
void take_nodes(const AcousticSystem &system, const Cell &cell, const Fields &fields, int block,
                std::vector<std::vector<double>> &values)
{
  const std::size_t width = row_size(fields.batch.lanes);
  const SplitVector<const double> vector{fields.batch.block(Span<const double>(fields.owned), block),
                                         fields.batch.block(Span<const double>(fields.ghosts), block)};
  const int size = system.element.size;
  values.resize(system.components);
  for (std::vector<double> &field : values)
    field.assign(size * width, 0.);
  vectorised(
      [&]
      {
        cell.for_each_weight(
            [&](Index local, Index slot, double weight)
            {
              if (const Index row = system.numbering.rows()[cell.dofs[slot]]; row != no_index)
                add_multiple(&values[local / size][local % size * width], weight, &vector[row * width],
                             width);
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

std::unique_ptr<SystemVariation> make_variation(const AcousticSystem &system, Medium &medium,
                                                VariedProperties varied)
{
  return system.anisotropy ? system.anisotropy->variation(system, medium, varied)
                           : std::make_unique<SystemVariation>(system, medium, varied);
}

void SystemVariation::for_each_cell(const std::function<void(std::size_t)> &visit,
                                    const std::function<void(std::size_t, std::size_t)> &done)
{
  system.comm.together(
      [&]
      {
        const ThreadScope threads(medium.serves_threads() ? thread_count() : 1);
        medium.load(system.cells.extent());
        for (std::size_t first = 0; first < system.home.size(); first += cells_per_run)
        {
          const std::size_t size = std::min(cells_per_run, system.home.size() - first);
          parallel_ranges(size, cells_per_task,
                          [&](std::size_t begin, std::size_t end)
                          {
                            for (std::size_t i = first + begin; i < first + end; ++i)
                              visit(i);
                          });
          done(first, first + size);
        }
        medium.unload();
      });
}

void SystemVariation::for_each_derivative(
    const std::function<void(ProjectionDerivative &, std::size_t)> &visit,
    const std::function<void(std::size_t, std::size_t)> &done)
{
  std::atomic<bool> is_limited = false;
  PerThread<ProjectionDerivative> derivatives;
  for_each_cell(
      [&](std::size_t i)
      {
        ProjectionDerivative &derivative =
            derivatives.get(system.element, medium, system.damped_omega(), varied);
        visit(derivative, i);
        if (derivative.is_limited())
          is_limited = true;
      },
      done);
  was_limited = system.comm.any(is_limited) && varied[std::size_t(MediumProperty::density)];
}

void SystemVariation::set(const GridValues &change)
{
  for_each_derivative([&](ProjectionDerivative &derivative, std::size_t i)
                      { cells[system.home[i]] = derivative.apply(system.cells[system.home[i]], change); },
                      [](std::size_t, std::size_t) {});
}

GridValues SystemVariation::on_grids()
{
  GridValues sums;
  for (std::size_t p = 0; p < sums.size(); ++p)
    sums[p].assign(varied[p] ? values_of(*medium.properties()[p]) : 0, 0.);
  std::vector<std::array<GridBlock, 3>> blocks(cells_per_run);
  for_each_derivative(
      [&](ProjectionDerivative &derivative, std::size_t i) {
        blocks[i % cells_per_run] = derivative.transpose(system.cells[system.home[i]], cells[system.home[i]]);
      },
      [&](std::size_t first, std::size_t end)
      {
        for (std::size_t i = first; i < end; ++i)
          for (std::size_t p = 0; p < blocks[0].size(); ++p)
            blocks[i - first][p].add_to(sums[p]);
      });
  for (std::vector<double> &sum : sums)
    system.comm.reduce(sum, MPI_SUM);
  return sums;
}

void SystemVariation::add_lost_terms(Index cell, VariedMatrix &terms, AcousticOperator &matrix) const
{
  const Cell own = system.cells[cell];
  const std::vector<Index> rows = system.rows_of(own);
  terms.for_each_term(own, cells[cell],
                      [&](int, const Coefficients &term) { matrix.add(own, term, -1, rows, rows); });
}

AcousticOperator SystemVariation::lost_matrix() const
{
  AcousticOperator matrix = system.empty_operator();
  VariedMatrix terms(system.acoustic_form(), system.stretch);
  matrix.reserve(count(system.home));
  for (const Index number : system.home)
    add_lost_terms(number, terms, matrix);
  matrix.colour();
  return matrix;
}

void SystemVariation::subtract_on_cell(Index cell, VariedMatrix &terms, NodalFields &u, NodalFields &v,
                                       Lanes lanes)
{
  terms.subtract_derivative(system.cells[cell], u[0], v[0], lanes, cells[cell]);
}

void SystemVariation::subtract_derivative(const Fields &u, const Fields &v)
{
  PerThread<VariedMatrix> scratch;
  parallel_ranges(system.home.size(), cells_per_task,
                  [&](std::size_t begin, std::size_t end)
                  {
                    VariedMatrix &terms = scratch.get(system.acoustic_form(), system.stretch);
                    std::array<NodalFields, 2> nodal;
                    for (const Index number : Span<const Index>(system.home).part(begin, end - begin))
                    {
                      const Cell cell = system.cells[number];
                      for (int block = 0; block < u.batch.blocks; ++block)
                      {
                        take_nodes(system, cell, u, block, nodal[0]);
                        take_nodes(system, cell, v, block, nodal[1]);
                        subtract_on_cell(number, terms, nodal[0], nodal[1], u.batch.lanes);
                      }
                    }
                  });
}

CellVariation SystemVariation::sharpening_slope(Index number) const
{
  const Cell cell = system.cells[number];
  const Element &element = system.element;
  CellVariation slope(CellVariation::first_direction, element.size);
  for (const auto &[part, values, sign] : {std::tuple(CellVariation::mass, compressibility_of(cell), 1),
                                           {CellVariation::inverse_density, inverse_density_of(cell), -1}})
  {
    double mean = 0;
    for (int q = 0; q < element.size; ++q)
      mean += element.weights[q] * value_at(values, q);
    for (int q = 0; q < element.size && mean != 0; ++q)
      slope.add(part, q, sign * element.weights[q] / mean);
  }
  return slope;
}

Sharpening::Change SystemVariation::sharpening_change(Index cell) const
{
  return {sharpening_slope(cell).dot(cells[cell])};
}

void SystemVariation::add_sharpening_gradient(Index cell, const Sharpening::Change &weights)
{
  cells[cell].add(weights[0], sharpening_slope(cell));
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
