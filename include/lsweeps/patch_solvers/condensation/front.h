#pragma once

#include <lsweeps/base/types.h>

#include <optional>

namespace lsweeps
{
struct Complement;

/// A view of the frontal matrix of one node of the dissection. It is dense and symmetric, and only its lower
/// triangle is used. A column holds stride() real parts and, unless the front is real, as many imaginary
/// parts after them. Lossless cells outside the absorbing layers give real fronts, at a quarter of the work
/// and half the memory.
struct Front
{
  float *values = nullptr;
  /// The DoF of each row.
  Index *dofs = nullptr;
  Index size = 0;
  bool is_real = true;

  /// Returns `size` rounded up to whole SIMD vectors. In a large front it is an odd number of cache lines, so
  /// that the columns do not compete for the same cache sets.
  std::size_t stride() const
  {
    return size > 64 ? (std::size_t(size + 15) / 16 | 1) * 16 : std::size_t(size + 7) / 8 * 8;
  }
  std::size_t column_stride() const { return is_real ? stride() : 2 * stride(); }
  std::size_t floats() const { return column_stride() * size; }
  float *column(Index j) const { return values + column_stride() * j; }

  /// Zeroes the lower triangle.
  void clear() const;

  /// Makes the lower triangle the sum of the children's Schur complements.
  void assemble(Span<Complement> children) const;

  /// Continues the L D L^T factorisation from row `first`, with pivots from the rows before `candidates`. A
  /// pivot must be at least `threshold` times every entry below it and, if `growth` is given, must change no
  /// entry by more than that. Returns the number of rows eliminated so far. These rows come first afterwards,
  /// with 1/D on the diagonal and L below it, and the rest of the front is the Schur complement.
  ///
  /// A row is refused as a pivot when the node's cells, with u = 0 on their boundary, are near a resonance.
  /// It then passes to the parent, so no accuracy is lost.
  Index eliminate(Index first, Index candidates, float threshold, std::vector<float> &scratch,
                  std::optional<float> growth = std::nullopt) const;

  /// Returns the largest modulus of the diagonal entries from row `first` on.
  float largest_diagonal(Index first) const;
};

/// The Schur complement that a child adds to its parent: the rows and columns of its front from `first` on.
struct Complement
{
  Front front;
  Index first = 0;
  /// Row first + i of the child is row `rows[i]` of the parent. The entries ascend.
  std::vector<Index> rows;
  /// Scratch space for Front::assemble(). runs[i] counts the rows from i on that are also consecutive in the
  /// parent, and `next` is the next column to add.
  std::vector<Index> runs;
  Index next = 0;
};
} // namespace lsweeps
