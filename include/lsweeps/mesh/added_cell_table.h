#pragma once

#include <lsweeps/base/types.h>

namespace lsweeps
{
/// A summed-area table, of bounded size, of the cells that local refinement adds. Its coordinates count base
/// cells (see MeshPlan::number()).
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
  /// At each corner of the bins, the number of added cells in all bins that precede that corner along every
  /// axis.
  std::vector<double> sums;
};
} // namespace lsweeps
