#pragma once

#include <lsweeps/patch_solvers/condensation/factor_writer.h>
#include <lsweeps/patch_solvers/dissection.h>

#include <array>

namespace lsweeps
{
/// Nested static condensation: walks up a patch's dissection, adds each node's children into a front,
/// eliminates what no outside cell touches, and keeps the factors. It holds only scratch memory between
/// patches.
class Condensation
{
public:
  explicit Condensation(FactorBits bits) : writer(bits) {}

  /// Null if too many rows have no stable pivot, or the root is left with any.
  std::unique_ptr<PatchSolver> factorise(const CellMatrices &matrices, const std::vector<Index> &seam_dofs);

private:
  /// The values of waiting fronts. Even and odd depths of the tree have a pile each, so that a front's
  /// children lie on top of the other pile, and their room is free again without a copy.
  struct Pile
  {
    Pages memory;
    std::size_t top = 0;
  };

  /// A front that waits for its parent.
  struct Slot
  {
    Pile *pile = nullptr;
    std::size_t first_byte = 0;
    std::vector<Index> dofs;
    /// Its rows are `dofs`, whose entries stay in place when the slot moves.
    Front front;
    Index pivots = 0;
    /// The refused rows follow the pivots, up to here.
    Index candidates = 0;

    void allocate(bool is_real);
    /// Gives the front's room back. It stays readable until its pile is next used.
    Front release();
  };

  void assemble_leaf(const CellMatrices &matrices, const Dissection &tree, const Dissection::Node &node,
                     Slot &slot);
  void assemble_parent(Span<Slot> children, Slot &slot);
  void number_rows(const Slot &slot);

  FactorWriter writer;
  std::array<Pile, 2> piles;
  /// The waiting fronts, then the spare ones.
  std::vector<Slot> stack;
  std::vector<Index> row_in_front;
  std::vector<Index> rows;
  std::vector<Index> merged;
  std::vector<Complement> complements;
  std::vector<std::pair<Index, Index>> sorted;
  std::vector<float> scratch;
};
} // namespace lsweeps
