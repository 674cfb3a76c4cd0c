#pragma once

#include <lsweeps/base/cell_matrices.h>

namespace lsweeps
{
/// The nested dissection tree of a recursive bisection of the cells. A node eliminates the DoFs, called its
/// pivots, that no cell outside it touches and that no descendant has eliminated.
struct Dissection
{
  struct Node
  {
    /// Its cells, as a range of `cells`.
    Index first_cell = 0;
    Index end_cell = 0;
    Index parent = no_index;
    int children = 0;
    /// Its pivots end at this place in the order of elimination, and begin where the previous node's end.
    Index end_pivot = 0;
  };

  explicit Dissection(const CellMatrices &matrices);

  /// Children come before their parent.
  std::vector<Node> nodes;
  std::vector<Index> cells;
  /// Each DoF's position in the order of elimination. Neighbours on a separator are also neighbours in that
  /// order.
  std::vector<Index> place;
};

/// Returns each DoF's position in the order of elimination, counted from 1, for a geometric nested dissection
/// that uses only the DoFs' supports and not the cells.
std::vector<Index> dissection_order(const std::vector<Support> &supports);
} // namespace lsweeps
