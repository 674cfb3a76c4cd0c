#pragma once

#include <lsweeps/base/cell_matrices.h>

namespace lsweeps
{
/// The tree of a recursive bisection of the cells. A node eliminates the DoFs that no cell outside it
/// touches.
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
  /// Each DoF's place in the order of elimination. Neighbours on a separator are neighbours in it.
  std::vector<Index> place;
};

/// Geometric nested dissection without the cells: each DoF's place in the order of elimination, from 1.
std::vector<Index> dissection_order(const std::vector<Support> &supports);
} // namespace lsweeps
