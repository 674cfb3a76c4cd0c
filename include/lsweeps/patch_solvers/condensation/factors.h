#pragma once

#include <lsweeps/base/memory.h>
#include <lsweeps/patch_solvers/patch_solver.h>

namespace lsweeps
{
/// L and 1/D of all fronts of a patch, and the solve with them. A FactorWriter makes it.
class Factors : public PatchSolver
{
public:
  /// One front, or a bundle of eight (see Panels). Its pivots are consecutive rows of the vector from
  /// `first_row` on; in a bundle, pivot i of front f is row first_row + 8 i + f. Its record starts at the
  /// byte `offset` of Contents::records, and holds the vector's rows for the rest of the front, and then the
  /// panels.
  struct Node
  {
    std::size_t offset;
    Index first_row;
    Index pivots;
    Index size;
    bool is_real;
    bool is_bundle;

    int fronts() const { return is_bundle ? 8 : 1; }
    Index all_pivots() const { return fronts() * pivots; }
    Index all_others() const { return fronts() * (size - pivots); }
    /// Returns the size of the record in bytes, if L is stored in floats.
    std::size_t wide_bytes() const;
  };

  struct Contents
  {
    /// Whether L is kept in 16-bit integers, scaled panel by panel.
    bool narrow = false;
    Pages records;
    std::size_t bytes = 0;
    Index largest_front = 0;
    /// Children come before their parent.
    std::vector<Node> nodes;
    /// The nodes that hold a seam DoF, and their ancestors.
    std::vector<Node> seam_nodes;
    /// The row of each DoF in the vectors of solve().
    std::vector<Index> rows;
  };

  explicit Factors(Contents contents) : stored(std::move(contents)) {}

  Index row_of(Index dof) const override { return stored.rows[dof]; }
  void solve(Span<float> x, Lanes lanes, Reach from, Reach to) override;
  void clear(Span<float> x, Lanes lanes, Reach reach) const override;
  std::size_t factor_bytes() const override { return stored.bytes; }

  void move_to_disk() override { stored.records.move_to_disk(); }

private:
  Contents stored;
};
} // namespace lsweeps
