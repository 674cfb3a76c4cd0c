#pragma once

#include <lsweeps/element/cell_form.h>
#include <lsweeps/patch_solvers/patch_solver.h>

#include <map>
#include <optional>

namespace lsweeps
{
/// The step from a patch to a neighbour: -1, 0 or 1 along each axis.
using Direction = MultiIndex;

/// A trace is the source that a patch hands to a neighbour after a local solve, so that its outgoing waves
/// continue there. `values` is empty if the sender had nothing to solve.
struct Trace
{
  Direction direction;
  std::vector<float> values;
};

/// What one application of the sweeps asks of the patches, for one block of sources.
struct SweepRequest
{
  /// The right-hand side, given on the rows of `from`. Only the visits of the first sweep receive it.
  std::optional<SplitVector<const float>> source;
  Reach from;
  Reach to;
  Lanes lanes;
  InnerTolerance tolerance;
};

/// One patch of the checkerboard, ready to be visited. A visit is the local solve of one patch in one sweep.
/// Several threads may visit a patch at once.
class Patch
{
public:
  virtual ~Patch() = default;

  /// Solves for the patch's share of the source and for the traces in `inputs`, fills in the values of the
  /// `outputs`, and accumulates into `result` with a single addition per entry. Returns the work done, in
  /// solves or modal transforms, or nothing if the right-hand side is zero.
  virtual std::optional<int> visit(const SweepRequest &request, const std::vector<Trace> &inputs,
                                   std::vector<Trace> &outputs, std::vector<float> &result) const = 0;
  /// Finishes `result` once it holds the sum over all visits.
  virtual void complete(const SweepRequest & /*request*/, std::vector<float> & /*result*/) const {}
  /// Adds to `output`, from the completed `result`, the patch's part of M r for `Reach::all`, or of A M r for
  /// `Reach::seams`, where M is the preconditioner and r the source. It writes the rows of the closed core
  /// and, for the seams, also those of the adjacent cells.
  virtual void add_result(Span<const float> result, Reach reach, SplitVector<float> output,
                          Lanes lanes) const = 0;
  /// Returns the memory taken by the factors, or by the modes and the solver that replace them.
  virtual std::size_t bytes() const = 0;
  virtual bool has_factors() const = 0;
};

/// One rank's patches, by their numbers.
using Patches = std::map<Index, std::unique_ptr<Patch>>;
} // namespace lsweeps
