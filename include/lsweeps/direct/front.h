#pragma once

#include <lsweeps/base/types.h>

namespace lsweeps
{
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

  /// Whole vectors, and an odd number of them, so that columns do not compete for cache sets.
  std::size_t stride() const { return (std::size_t(size + 7) / 8 | (size > 64 ? 1 : 0)) * 8; }
  std::size_t column_stride() const { return is_real ? stride() : 2 * stride(); }
  std::size_t floats() const { return column_stride() * size; }
  float *column(Index j) const { return values + column_stride() * j; }

  /// Zeroes the lower triangle.
  void clear() const;

  /// Adds the rows and columns of `child` from `first` on. Its row first + i is row `rows[i]` here; `rows`
  /// ascends.
  void add(const Front &child, Index first, Span<const Index> rows) const;

  /// Factorises as L D L^T as many of the first `candidates` rows as have a pivot of at least `threshold`
  /// times every entry below it, and returns their number. They come first afterwards, with 1/D on the
  /// diagonal and L below it; the rest of the front is the Schur complement. A row is refused when the node's
  /// cells, held fixed on their boundary, are near a resonance: the parent then takes it up, so no accuracy
  /// is lost.
  Index eliminate(Index first, Index candidates, float threshold, std::vector<float> &scratch) const;
};
} // namespace lsweeps
