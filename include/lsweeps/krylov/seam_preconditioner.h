#pragma once

#include <lsweeps/patch_solvers/patch_solver.h>

namespace lsweeps
{
/// A preconditioner M for which r - A M r is zero outside a few rows, the seams along the cuts between
/// patches, so that GMRES can iterate on those rows alone.
class SeamPreconditioner
{
public:
  virtual ~SeamPreconditioner() = default;

  /// Collective. For `to` = all, output = M source; for `to` = seams, output = A M source on the seams.
  /// The source is given on the rows of `from`, and is zero elsewhere.
  virtual void apply(Span<const float> source, Reach from, Span<float> output, Reach to,
                     SourceBatch batch) = 0;
  /// Copies out the loads of the last apply() with `to` = seams. M times a source amounts to one solve per
  /// patch, whose right-hand side is the patch's share of the source plus all traces that it has received.
  /// The loads are these right-hand sides on the patches' seams. They are linear in the source.
  virtual void copy_loads(Span<float> loads, SourceBatch batch) const = 0;
  virtual std::size_t load_rows() const = 0;
  /// Collective. Replaces a source on all rows by M times it. Since its `loads` are given, this takes one
  /// solve per patch and no sweep.
  virtual void apply_with(Span<const float> loads, Span<float> source, SourceBatch batch) = 0;
  /// Returns, for each row of a vector on the seams, its row in a whole vector.
  virtual const std::vector<Index> &seam_rows() const = 0;
  /// Whether M is linear only up to the tolerance of its inner iterations.
  virtual bool varies() const { return false; }
  /// Tells the next apply() that each column's solve ends once it leaves this share of the source, so that
  /// its inner iterations need do no better. A share of zero says nothing.
  virtual void aim_at(const std::vector<double> & /*shares*/) {}
};
} // namespace lsweeps
