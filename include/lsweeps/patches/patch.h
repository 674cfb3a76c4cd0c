#pragma once

#include <lsweeps/element/cell_operator.h>
#include <lsweeps/patch_solvers/patch_solver.h>

#include <optional>

namespace lsweeps
{
/// The step from a patch to a neighbour: -1, 0 or 1 along each axis.
using Direction = MultiIndex;

/// The values of one transfer on their way. They are empty when the sender had nothing to solve.
struct Trace
{
  Direction direction;
  std::vector<float> values;
};

/// What one application of the sweeps asks of the patches, for one block of sources.
struct SweepRequest
{
  /// On the rows of `from`. Only the first sweep has it.
  std::optional<SplitVector<const float>> source;
  Reach from;
  Reach to;
  Lanes lanes;
  InnerTolerance tolerance;
};

/// One patch of the checkerboard, ready for its visits. Several threads may visit it at once.
class Patch
{
public:
  virtual ~Patch() = default;

  /// Solves for the patch's share of the source and for the `inputs`, fills in the values of the `outputs`,
  /// and adds to each entry of `result`, once. Returns the number of steps that this took, or none if all is
  /// zero.
  virtual std::optional<int> visit(const SweepRequest &request, const std::vector<Trace> &inputs,
                                   std::vector<Trace> &outputs, std::vector<float> &result) const = 0;
  /// Is called on the sum over all visits.
  virtual void complete(const SweepRequest & /*request*/, std::vector<float> & /*result*/) const {}
  /// From that, adds the patch's part of M r for `Reach::all`, and of A M r for
  /// `Reach::seams`. It touches the rows of the closed core, and for the seams those of the next cells too.
  virtual void add_result(Span<const float> result, Reach reach, SplitVector<float> output,
                          Lanes lanes) const = 0;
  /// Of its factors, or of what stands for them.
  virtual std::size_t bytes() const = 0;
  virtual bool has_factors() const = 0;
};
} // namespace lsweeps
