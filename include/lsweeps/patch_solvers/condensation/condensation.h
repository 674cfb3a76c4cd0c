#pragma once

#include <lsweeps/patch_solvers/condensation/factor_writer.h>
#include <lsweeps/patch_solvers/dissection.h>

#include <array>

namespace lsweeps
{
/// Nested static condensation, a multifrontal L D L^T factorisation. It walks up a patch's dissection tree,
/// adds the Schur complements of each node's children into a dense frontal matrix (a front), eliminates the
/// DoFs that no outside cell touches, and keeps the factors. Between patches it holds only scratch memory.
class Condensation
{
public:
  explicit Condensation(FactorBits bits) : writer(bits) {}

  /// Returns the factors, or null if too many rows of a front have no stable pivot, or if any row of the root
  /// has none.
  std::unique_ptr<PatchSolver> factorise(const CellMatrices &matrices, const std::vector<Index> &seam_dofs);

private:
  /// A stack of memory for the fronts that wait for their parents. Even and odd depths of the tree have one
  /// pile each, so that a front's children lie on top of the other pile, and their memory is freed without a
  /// copy.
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
    /// The front points into `dofs`, whose entries stay in place when the slot is moved.
    Front front;
    Index pivots = 0;
    /// The rows from `pivots` up to `candidates` had no stable pivot, and are left to the parent.
    Index candidates = 0;

    void allocate(bool is_real);
    /// Frees the front's memory and returns a view of it, which stays readable until the pile is next used.
    Front release();
  };

  void assemble_leaf(const CellMatrices &matrices, const Dissection &tree, const Dissection::Node &node,
                     Slot &slot);
  void assemble_parent(Span<Slot> children, Slot &slot);
  void number_rows(const Slot &slot);

  FactorWriter writer;
  std::array<Pile, 2> piles;
  /// The slots of the waiting fronts, followed by unused slots that are kept for their memory.
  std::vector<Slot> stack;
  std::vector<Index> row_in_front;
  std::vector<Index> rows;
  std::vector<Index> merged;
  std::vector<Complement> complements;
  std::vector<std::pair<Index, Index>> sorted;
  std::vector<float> scratch;
};
} // namespace lsweeps
