#pragma once

#include <lsweeps/element/cell_form.h>
#include <lsweeps/system/cells.h>

namespace lsweeps
{
/// Numbers the rows of a distributed vector over a subset of the DoFs: first those that this rank owns, in
/// the order of their ids, then its ghosts. The constructor, fetch() and collect() are collective.
class Numbering
{
public:
  /// Gives a row to each DoF that is `wanted` and not fixed. A DoF's owner must want it too.
  Numbering(const std::vector<Dof> &dofs, const std::vector<bool> &wanted, const Communicator &comm);

  Index owned() const { return n_owned; }
  Index ghosts() const { return n_ghosts; }
  CellOperator::Rows sizes() const { return {n_owned, n_ghosts}; }
  /// Returns the row of each entry of the table of DoFs, or `no_index` for a DoF without a row.
  const std::vector<Index> &rows() const { return row_of; }

  bool owns(Index dof) const { return row_of[dof] != no_index && row_of[dof] < n_owned; }

  /// Copies the owners' rows to the ghosts.
  template <typename Number>
  void fetch(Span<const Number> main, Span<Number> ghost_rows, Lanes lanes) const;
  /// Adds the ghosts to their owners' rows, in the order of the ranks.
  template <typename Number>
  void collect(SplitVector<Number> vector, Lanes lanes) const;

private:
  template <typename Number>
  std::vector<Number> trade(Span<Number> ghost_rows, std::vector<Number> shared_rows, Lanes lanes,
                            bool to_owners) const;

  const Communicator &comm;
  Index n_owned = 0;
  Index n_ghosts = 0;
  std::vector<Index> row_of;
  /// For each other rank, the number of this rank's ghosts that it owns, and the number of rows of `shared`
  /// that it has as ghosts.
  std::map<int, Index> ghost_counts;
  std::map<int, Index> shared_counts;
  /// The owned rows that other ranks have as ghosts, grouped by rank.
  std::vector<Index> shared;
};
} // namespace lsweeps
