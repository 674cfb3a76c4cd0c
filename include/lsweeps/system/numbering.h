#pragma once

#include <lsweeps/element/cell_operator.h>
#include <lsweeps/system/cells.h>

namespace lsweeps
{
/// The rows of a distributed vector over some of the DoFs: first those that this rank owns, in the order of
/// their ids, then its ghosts. Its calls are collective.
class Numbering
{
public:
  /// Gives a row to each DoF that is `wanted` and not fixed. A DoF's owner must want it too.
  Numbering(const std::vector<Dof> &dofs, const std::vector<bool> &wanted, const Communicator &comm);

  Index owned() const { return n_owned; }
  Index ghosts() const { return n_ghosts; }
  /// By place in the table of DoFs; `no_index` for a DoF without a row.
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
  /// By rank: how many of the ghosts it owns, and how many of `shared` it has as ghosts.
  std::map<int, Index> ghost_counts;
  std::map<int, Index> shared_counts;
  std::vector<Index> shared;
};
} // namespace lsweeps
