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
  /// For each row of a vector on the seams, its row in a whole vector.
  virtual const std::vector<Index> &seam_rows() const = 0;
};
} // namespace lsweeps
