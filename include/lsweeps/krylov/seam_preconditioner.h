#pragma once

#include <lsweeps/patch_solvers/patch_solver.h>

namespace lsweeps
{
/// A preconditioner M whose residual lives on a few rows, the seams, so that GMRES can iterate there alone.
class SeamPreconditioner
{
public:
  virtual ~SeamPreconditioner() = default;

  /// Collective. For `to` = all, output = M source; for `to` = seams, output = A M source on the seams.
  /// The source is given on the rows of `from`, and is zero elsewhere.
  virtual void apply(Span<const float> source, Reach from, Span<float> output, Reach to,
                     SourceBatch batch) = 0;
  /// M source is one solve per patch, for its share of the source and all traces that it has taken. These are
  /// those loads on the patches' seams, from the last application to the seams. They are linear in its
  /// source.
  virtual void copy_loads(Span<float> loads, SourceBatch batch) const = 0;
  virtual std::size_t load_rows() const = 0;
  /// Collective. Replaces a whole source by M times it, given its `loads`, with no sweep.
  virtual void apply_with(Span<const float> loads, Span<float> source, SourceBatch batch) = 0;
  /// For each row of a vector on the seams, its row in a whole vector.
  virtual const std::vector<Index> &seam_rows() const = 0;
  /// Whether M is linear only up to the tolerance of iterations within it.
  virtual bool varies() const { return false; }
};
} // namespace lsweeps
