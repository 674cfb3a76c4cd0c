#include <lsweeps/base/threads.h>
#include <lsweeps/equations/elastic/double_tops.h>
#include <lsweeps/equations/elastic/elastic_cell.h>

#include <numeric>

namespace lsweeps
{
template <typename Visit>
void DoubleTops::for_each_plane(const Visit &visit) const
{
  const Element &element = system.element;
  parallel_for(system.components,
               [&](std::size_t number)
               {
                 const int field = system.components - 1 - int(number);
                 std::vector<Index> rows(std::size_t(element.n) * element.n);
                 for (const Index own : system.home)
                 {
                   const Cell cell = system.cells[own];
                   if (field == 0 ? !ElasticCell(cell).has_fluid() : !ElasticCell(cell).has_solid())
                     continue;
                   for (int first = field * element.size; first < (field + 1) * element.size;
                        first += count(rows))
                   {
                     std::transform(&cell.dofs[first], &cell.dofs[first] + rows.size(), rows.begin(),
                                    [&](Index dof) { return system.numbering.rows()[dof]; });
                     visit(field, rows);
                   }
                 }
               });
}

DoubleTops::DoubleTops(const WaveSystem &system)
    : system(system), tops{{Tops(system.element, Role::along), Tops(system.element, Role::across)}}
{
  const Numbering &numbering = system.numbering;
  std::vector<float> owned(2 * std::size_t(numbering.owned()), 0.F);
  std::vector<float> ghosts(2 * std::size_t(numbering.ghosts()), 0.F);
  const SplitVector<float> counts{owned, ghosts};
  for_each_plane(
      [&](int, const std::vector<Index> &rows)
      {
        for (const Index row : rows)
          if (row != no_index)
            ++counts[2 * std::size_t(row)];
      });
  numbering.collect(counts, Lanes::one);
  numbering.fetch<float>(owned, ghosts, Lanes::one);
  cells_at.resize(numbering.owned() + numbering.ghosts());
  parallel_entries(cells_at.size(), [&](std::size_t row) { cells_at[row] = std::uint8_t(counts[2 * row]); });
}

void DoubleTops::project(Span<double> vector, Span<double> scratch, Weights of_input, Weights of_output,
                         bool shares_input) const
{
  const Numbering &numbering = system.numbering;
  const int n = system.element.n;
  const auto complex_at = [](SplitVector<double> all, Index row) -> Complex &
  { return reinterpret_cast<Complex &>(all[2 * std::size_t(row)]); };
  const auto share_of = [&](Index row, bool applies) { return applies ? 1. / cells_at[row] : 1; };
  std::vector<double> ghosts = system.ghosts_of(vector, {});
  std::vector<double> ghost_sizes(ghosts.size(), 0.);
  const SplitVector<double> field_values{vector, ghosts};
  // The size of each double top is kept in the row of its node.
  const SplitVector<double> sizes{scratch, ghost_sizes};
  parallel_zero(scratch);

  for_each_plane(
      [&](int field, const std::vector<Index> &rows)
      {
        const std::vector<Tops::Top> &along_x = tops[role_of(field, 0)].all;
        std::array<std::array<Complex, highest_degree + 2>, 2> lines{};
        for (int j = 0; j < n; ++j)
          for (int i = 0; i < n; ++i)
            if (const Index row = rows[j * n + i]; row != no_index)
            {
              const Complex value = share_of(row, shares_input) * complex_at(field_values, row);
              for (std::size_t a = 0; a < along_x.size(); ++a)
                lines[a][j] += (along_x[a].*of_input)[i] * value;
            }
        for (const Tops::Top &y : tops[role_of(field, 1)].all)
          for (std::size_t a = 0; a < along_x.size(); ++a)
            if (const Index row = rows[y.node * n + along_x[a].node]; row != no_index)
              complex_at(sizes, row) +=
                  share_of(row, true) * std::inner_product(lines[a].begin(), lines[a].begin() + n,
                                                           (y.*of_input).begin(), Complex());
      });
  numbering.collect(sizes, Lanes::one);
  numbering.fetch<double>(scratch, ghost_sizes, Lanes::one);

  std::fill(ghosts.begin(), ghosts.end(), 0.);
  for_each_plane(
      [&](int field, const std::vector<Index> &rows)
      {
        const std::vector<Tops::Top> &along_x = tops[role_of(field, 0)].all;
        std::array<std::array<Complex, highest_degree + 2>, 2> lines{};
        bool has_any = false;
        for (const Tops::Top &y : tops[role_of(field, 1)].all)
          for (std::size_t a = 0; a < along_x.size(); ++a)
            if (const Index row = rows[y.node * n + along_x[a].node];
                row != no_index && complex_at(sizes, row) != 0.)
            {
              has_any = true;
              for (int j = 0; j < n; ++j)
                lines[a][j] += (y.*of_output)[j] * complex_at(sizes, row);
            }
        for (int j = 0; j < n && has_any; ++j)
          for (int i = 0; i < n; ++i)
            if (const Index row = rows[j * n + i]; row != no_index)
            {
              Complex sum = 0;
              for (std::size_t a = 0; a < along_x.size(); ++a)
                sum += (along_x[a].*of_output)[i] * lines[a][j];
              complex_at(field_values, row) -= share_of(row, !shares_input) * sum;
            }
      });
  numbering.collect(field_values, Lanes::one);
}

void DoubleTops::project_load(Span<double> load, Span<double> scratch) const
{
  project(load, scratch, &Tops::Top::values, &Tops::Top::measure, true);
}

void DoubleTops::project_solution(Span<double> solution, Span<double> scratch) const
{
  project(solution, scratch, &Tops::Top::measure, &Tops::Top::values, false);
}
} // namespace lsweeps
