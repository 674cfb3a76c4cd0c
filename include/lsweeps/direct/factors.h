#pragma once

#include <lsweeps/base/memory.h>
#include <lsweeps/direct/front.h>
#include <lsweeps/direct/patch_solver.h>

namespace lsweeps
{
/// L and 1/D of all fronts of a patch, packed in the order in which a solve reads them, and that solve.
/// Valid once every front has been appended, children first, and finish() has been called.
class Factors : public PatchSolver
{
public:
  /// With `narrow`, L is kept in 16-bit integers, scaled panel by panel. `expected_bytes` is only a hint.
  Factors(bool narrow, std::size_t expected_bytes);

  void append(const Front &front, Index pivots, Index parent);
  /// `place` maps the caller's DoFs to the numbers that the fronts used for them.
  void finish(const std::vector<Index> &place, const std::vector<Index> &seam_dofs);

  Index row_of(Index dof) const override { return rows[dof]; }
  void solve(Span<float> x, Lanes lanes, Reach from, Reach to) override;
  void clear(Span<float> x, Lanes lanes, Reach reach) const override;
  std::size_t factor_bytes() const override { return bytes; }

  /// The pivots of a node are consecutive rows of the vector. The record at `offset` holds the rows of the
  /// rest of its front, and then its panels.
  struct Node
  {
    std::size_t offset;
    Index first_row;
    Index pivots;
    Index size;
    bool is_real;
  };

private:
  const std::vector<Node> &nodes_within(Reach reach) const
  {
    return reach == Reach::all ? nodes : seam_nodes;
  }

  bool narrow;
  Pages records;
  std::size_t bytes = 0;
  Index largest_front = 0;
  std::vector<Node> nodes;
  /// The nodes that hold a seam DoF, and their ancestors.
  std::vector<Node> seam_nodes;
  std::vector<Index> parents;
  /// While fronts are appended, the DoF of each row; afterwards the row of each DoF.
  std::vector<Index> rows;
};
} // namespace lsweeps
