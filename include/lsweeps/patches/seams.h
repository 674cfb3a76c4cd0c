#pragma once

#include <lsweeps/element/cell_form.h>
#include <lsweeps/patches/checkerboard.h>

namespace lsweeps
{
/// The seams in one patch, and the operators that act on them. The seam of a side of a patch consists of the
/// cells beyond that side that have a DoF on which the side's beta (see Checkerboard) is 1. The object keeps
/// references to `board`, `cells` and `form`.
class Seams
{
public:
  Seams(const Checkerboard &board, const MultiIndex &patch, const Cells &cells,
        const std::vector<Index> &patch_cells, const CellForm &form);

  /// Returns the DoFs of all seam cells, on either side of the core's faces, in ascending order.
  std::vector<Index> dofs() const;

  /// Returns the DoFs of the trace that `sender`, which is this patch or a neighbour, sends in direction `e`.
  /// They are the receiver's unknowns on the cells that lie in every seam that `e` crosses. The sender and
  /// the receiver find the same list.
  std::vector<Index> trace_dofs(const MultiIndex &sender, const MultiIndex &e) const;

  /// Returns a DoF's row in a vector, or `no_index`.
  using RowOf = std::function<Index(Index dof)>;

  /// Returns the transfer in direction `e`: the operator that takes the patch's solution, which has `rows`
  /// rows, to the source on trace_dofs() that it hands to that neighbour. With S the sides that `e` crosses,
  /// it is (-1)^(|S|+1) times the sum over the subsets U of S of (-1)^|U| beta_(S\U) A^U beta_U, where A^U is
  /// the patch's matrix without its layers on the sides U.
  std::unique_ptr<CellOperator> transfer(const MultiIndex &e, const RowOf &solution_row, Index rows) const;

  /// Adds the operator D = A B - B A_P to `defect`, where A is the global matrix, A_P the patch's, and B the
  /// product of all its betas. If A_P v = s, then A B v = B s + D v. D acts only on the seams, so an
  /// iteration on the seams needs no other part of v.
  void add_defect(CellOperator &defect, const Stretch &domain_stretch, const RowOf &solution_row,
                  const RowOf &seam_row) const;

private:
  /// Returns whether a cell lies beyond a side of the patch `sender` and has a DoF on which that side's beta
  /// is 1.
  bool is_in_seam(Index cell, const MultiIndex &sender, int axis, int side) const;
  std::vector<Index> cells_across(const MultiIndex &sender, const MultiIndex &e) const;

  const Checkerboard &board;
  MultiIndex patch;
  const Cells &cells;
  const CellForm &form;
  /// The cells in a seam of this patch, or in a neighbour's seam towards it.
  std::vector<Index> seam_cells;
};
} // namespace lsweeps
