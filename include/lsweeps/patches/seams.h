#pragma once

#include <lsweeps/element/cell_operator.h>
#include <lsweeps/patches/checkerboard.h>

namespace lsweeps
{
/// The seams in one patch, and the operators that live on them. It refers to its arguments.
class Seams
{
public:
  Seams(const Checkerboard &board, const MultiIndex &patch, const Cells &cells,
        const std::vector<Index> &patch_cells, double omega);

  /// The DoFs of all seam cells, on either side of the core's faces, in ascending order.
  std::vector<Index> dofs() const;

  /// The trace DoF set of the transfer from `sender`, which is this patch or a neighbour, in direction `e`:
  /// the receiver's unknowns on the cells in all seams that `e` crosses. Both ends find the same list.
  std::vector<Index> trace_dofs(const MultiIndex &sender, const MultiIndex &e) const;

  /// A DoF's row in a vector, or `no_index`.
  using RowOf = std::function<Index(Index dof)>;

  /// The source that the patch hands on in direction `e`, on trace_dofs(), from its solution with `rows`
  /// rows. With S the sides that `e` crosses, it is (-1)^(|S|+1) times the sum over the subsets U of S of
  /// (-1)^|U| beta_(S\U) A^U beta_U, where A^U lacks the patch's layers on the sides U.
  CellOperator transfer(const MultiIndex &e, const RowOf &solution_row, Index rows) const;

  /// Adds A B - B A_P, with B the product of all betas. For a local solution v of the source s, the global
  /// operator takes B v to B s plus this times v, so iterating on the seams needs no other part of v.
  void add_defect(CellOperator &defect, const Stretch &domain_stretch, const RowOf &solution_row,
                  const RowOf &seam_row) const;

private:
  /// Whether a cell lies beyond a side of the patch `sender` and has a DoF within its beta.
  bool is_in_seam(Index cell, const MultiIndex &sender, int axis, int side) const;
  std::vector<Index> cells_across(const MultiIndex &sender, const MultiIndex &e) const;

  const Checkerboard &board;
  MultiIndex patch;
  const Cells &cells;
  double omega;
  /// The cells in a seam of this patch, or in a neighbour's seam towards it.
  std::vector<Index> seam_cells;
};
} // namespace lsweeps
