#pragma once

#include <lsweeps/base/types.h>

#include <optional>

namespace lsweeps
{
struct Complement;

/// A view of the dense symmetric matrix of one node of the dissection, of which the lower triangle counts.
/// A column holds `stride` real parts and, unless the front is real, as many imaginary parts after them.
/// Lossless cells outside the layers make real fronts, at a quarter of the work and half the memory.
struct Front
{
  float *values = nullptr;
  /// The DoF of each row.
  Index *dofs = nullptr;
  Index size = 0;
  bool is_real = true;

  /// Whole vectors; in a large front an odd number of cache lines, so that columns do not compete for sets.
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

  /// Factorises as L D L^T as many of the first `candidates` rows as have a pivot of at least `threshold`
  /// times every entry below it, and returns their number. They come first afterwards, with 1/D on the
  /// diagonal and L below it; the rest of the front is the Schur complement. A row is refused when the node's
  /// cells, held fixed on their boundary, are near a resonance: the parent then takes it up, so no accuracy
  /// is lost.
  /// No pivot changes an entry by more than `growth`.
  Index eliminate(Index first, Index candidates, float threshold, std::vector<float> &scratch,
                  std::optional<float> growth = std::nullopt) const;

  /// From the row `first` on.
  float largest_diagonal(Index first) const;
};

/// The rows and columns of a front from `first` on, on their way into its parent.
struct Complement
{
  Front front;
  Index first = 0;
  /// Row first + i is row `rows[i]` of the parent; they ascend.
  std::vector<Index> rows;
  /// Room for assemble(): how many rows from each on are consecutive in the parent too, and the next column.
  std::vector<Index> runs;
  Index next = 0;
};
} // namespace lsweeps
