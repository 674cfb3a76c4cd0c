#include <lsweeps/mesh/added_cell_table.h>

namespace lsweeps
{
AddedCellTable::AddedCellTable(const MultiIndex &base_cells,
                               const std::vector<std::pair<Point, double>> &added)
{
  const int most_bins = base_cells[2] > 1 ? 48 : 256;
  for (int axis = 0; axis < 3; ++axis)
  {
    shape[axis] = std::min(base_cells[axis], most_bins) + 1;
    bins_per_cell[axis] = (shape[axis] - 1.) / base_cells[axis];
  }
  sums.assign(added.empty() ? 0 : product(shape), 0.);
  for (const auto &[place, cells] : added)
    sums[flatten({int(place[0] * bins_per_cell[0]) + 1, int(place[1] * bins_per_cell[1]) + 1,
                  int(place[2] * bins_per_cell[2]) + 1},
                 shape)] += cells;
  for (int axis = 0, stride = 1; axis < 3; stride *= shape[axis++])
    for (std::size_t i = 0; i < sums.size(); ++i)
      sums[i] += unflatten(i, shape)[axis] > 0 ? sums[i - stride] : 0;
}

double AddedCellTable::within(const Box &numbers) const
{
  double sum = 0;
  for (int corner = 0; corner < 8 && !sums.empty(); ++corner)
  {
    MultiIndex at{};
    double sign = 1;
    for (int axis = 0; axis < 3; ++axis)
    {
      const bool is_upper = (corner >> axis & 1) != 0;
      at[axis] =
          int(std::clamp(std::round((is_upper ? numbers.upper : numbers.lower)[axis] * bins_per_cell[axis]),
                         0., shape[axis] - 1.));
      sign *= is_upper ? 1 : -1;
    }
    sum += sign * sums[flatten(at, shape)];
  }
  return sum;
}
} // namespace lsweeps
