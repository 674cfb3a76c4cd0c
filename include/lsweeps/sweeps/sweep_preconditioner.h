#pragma once

#include <lsweeps/base/memory.h>
#include <lsweeps/krylov/seam_preconditioner.h>
#include <lsweeps/patches/factorised_patch.h>
#include <lsweeps/sweeps/wavefronts.h>

namespace lsweeps
{
/// The L-sweeps preconditioner M. It holds this rank's patches, and runs the sweeps through them. A visit is
/// the local solve of one patch in one sweep. Its calls are collective.
class SweepPreconditioner final : public SeamPreconditioner
{
public:
  /// Takes this rank's `patches`, and keeps a reference to `distribution`. Patches that iterate within stop
  /// at `inner_tolerance`, whose absolute part refers to a right-hand side of norm 1.
  SweepPreconditioner(const Checkerboard &board, const Distribution &distribution,
                      const std::vector<int> &owners, ScheduleKind kind, Patches patches,
                      InnerTolerance inner_tolerance = {});

  void apply(Span<const float> source, Reach from, Span<float> output, Reach to, SourceBatch batch) override;
  void apply(Span<const double> source, Span<double> output, SourceBatch batch);

  void copy_loads(Span<float> loads, SourceBatch batch) const override;
  std::size_t load_rows() const override { return all_load_rows; }
  void apply_with(Span<const float> loads, Span<float> source, SourceBatch batch) override;
  const std::vector<Index> &seam_rows() const override { return rows_on_seams; }
  bool varies() const override { return inner_tolerance.relative > 0; }
  void aim_at(const std::vector<double> &shares) override { aims = shares; }
  std::size_t factor_bytes() const;
  Index factorised_patches() const;

  /// If this is set, a visit passes its trace to the neighbour in a direction only if it returns true. This
  /// serves to show what each part of the method contributes.
  std::function<bool(Visit, const Direction &)> hands_on;

  /// The local solves of this rank so far, and the seconds spent in them and in whole applications.
  struct Effort
  {
    int applications = 0;
    std::size_t solves = 0;
    /// The sum of the step counts that Patch::visit() returns.
    std::size_t steps = 0;
    double solve_seconds = 0;
    double application_seconds = 0;
  };
  Effort effort;

private:
  /// The sum of the contributions of one patch's visits. They may finish in any order, but are added in the
  /// order of the sweeps, so that the sum is reproducible.
  struct Result
  {
    std::vector<float> sum;
    std::vector<int> sweeps_left;
    std::map<int, std::vector<float>> early;
    std::mutex mutex;
  };

  /// A patch that takes part in iterations on the seams, and its first row in the vector of copy_loads().
  struct Loaded
  {
    Index number;
    const FactorisedPatch *patch;
    std::size_t first_row;
  };

  /// Fetches the ghost rows of `source` from their owners, and returns them. Collective.
  std::vector<float> ghosts_of(Span<const float> source, Reach from, SourceBatch batch) const;
  void add_results(Span<float> output, Reach to, SourceBatch batch) const;
  void visit(SweepRequest request, Visit visit, int block, const std::vector<Trace> &inputs,
             std::vector<Trace> &outputs);

  const Distribution &distribution;
  Schedule schedule;
  Wavefronts wavefronts;
  Patches patches;
  /// For each Reach, a colouring of the patches. Patches of one colour write to different rows, so their
  /// results can be added in parallel.
  std::map<Reach, std::vector<std::vector<Index>>> colours;
  InnerTolerance inner_tolerance;
  std::vector<double> aims;
  std::mutex effort_mutex;
  std::vector<Index> rows_on_seams;
  std::vector<Loaded> loaded;
  std::size_t all_load_rows = 0;
  LongVector<float> narrow;
  /// The results, keyed by patch and by block of sources. They are kept between applications to reuse their
  /// memory.
  std::map<std::pair<Index, int>, Result> results;
};
} // namespace lsweeps
