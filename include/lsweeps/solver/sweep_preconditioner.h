#pragma once

#include <lsweeps/base/errors.h>
#include <lsweeps/base/memory.h>
#include <lsweeps/krylov/seam_preconditioner.h>
#include <lsweeps/patches/factorised_patch.h>
#include <lsweeps/sweeps/wavefronts.h>

namespace lsweeps
{
/// Thrown on all ranks before any factors are made, where more diagonalised patches need them than there is
/// memory for.
struct TooManyFactors : RunError
{
  explicit TooManyFactors(double share)
      : RunError("the factors of the patches do not fit in memory."), share(share)
  {
  }

  /// Of all patches.
  double share;
};

/// L-sweeps, M: this rank's patches, and the wavefronts through them. Its calls are collective.
class SweepPreconditioner final : public SeamPreconditioner
{
public:
  /// `settings` has nothing left open. If M `may_vary`, it need not be linear, and inner iterations are
  /// rough. At most `most_factorised` diagonalised patches may fall back to factors; without that number all
  /// iterate.
  SweepPreconditioner(const Checkerboard &board, const Distribution &distribution,
                      const std::vector<int> &owners, const MeshPlan &plan, const SolverSettings &settings,
                      bool may_vary, std::optional<double> most_factorised);

  void apply(Span<const float> source, Reach from, Span<float> output, Reach to, SourceBatch batch) override;
  void apply(Span<const double> source, Span<double> output, SourceBatch batch);

  void copy_loads(Span<float> loads, SourceBatch batch) const override;
  std::size_t load_rows() const override { return all_load_rows; }
  void apply_with(Span<const float> loads, Span<float> source, SourceBatch batch) override;
  const std::vector<Index> &seam_rows() const override { return rows_on_seams; }
  bool varies() const override { return inner_tolerance.relative > 0; }
  std::size_t factor_bytes() const;
  Index factorised_patches() const;

  /// If set, only the transfers that it accepts are made. This shows what each part of the method
  /// contributes.
  std::function<bool(Visit, const Direction &)> hands_on;

  /// The local solves of this rank so far, and the seconds spent in them and in whole applications.
  struct Effort
  {
    int applications = 0;
    std::size_t solves = 0;
    /// As Patch::visit() counts them.
    std::size_t steps = 0;
    double solve_seconds = 0;
    double application_seconds = 0;
  };
  Effort effort;

private:
  /// The sum of what a patch's visits keep. They may come in any order, but are added in the order of the
  /// sweeps.
  struct Result
  {
    std::vector<float> sum;
    std::vector<int> sweeps_left;
    std::map<int, std::vector<float>> early;
    std::mutex mutex;
  };

  /// A patch that serves the seams, and where its loads begin.
  struct Loaded
  {
    Index number;
    const FactorisedPatch *patch;
    std::size_t first_row;
  };

  /// Collective.
  std::vector<float> ghosts_of(Span<const float> source, Reach from, SourceBatch batch) const;
  void add_results(Span<float> output, Reach to, SourceBatch batch) const;
  void visit(SweepRequest request, Visit visit, int block, const std::vector<Trace> &inputs,
             std::vector<Trace> &outputs);

  const Distribution &distribution;
  Schedule schedule;
  Wavefronts wavefronts;
  std::map<Index, std::unique_ptr<Patch>> patches;
  /// For each reach, groups of patches whose results touch no row twice.
  std::map<Reach, std::vector<std::vector<Index>>> colours;
  /// Its absolute part is for a source of norm 1.
  InnerTolerance inner_tolerance;
  std::mutex effort_mutex;
  std::vector<Index> rows_on_seams;
  std::vector<Loaded> loaded;
  std::size_t all_load_rows = 0;
  LongVector<float> narrow;
  /// By patch and block; kept between applications for their memory's sake.
  std::map<std::pair<Index, int>, Result> results;
};
} // namespace lsweeps
