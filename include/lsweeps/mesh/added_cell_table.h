#pragma once

#include <lsweeps/base/types.h>

namespace lsweeps
{
/// Where local refinement adds cells, in a table of bounded size. Positions count base cells.
class AddedCellTable
{
public:
  AddedCellTable() = default;
  AddedCellTable(const MultiIndex &base_cells, const std::vector<std::pair<Point, double>> &added);

  double total() const { return sums.empty() ? 0 : sums.back(); }
  double within(const Box &numbers) const;

private:
  MultiIndex shape{};
  Point bins_per_cell{};
  /// At each corner of the bins: the sum over all bins before it along every axis.
  std::vector<double> sums;
};
} // namespace lsweeps
