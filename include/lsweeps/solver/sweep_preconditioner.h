#pragma once

#include <lsweeps/krylov/seam_preconditioner.h>
#include <lsweeps/patches/patch.h>
#include <lsweeps/sweeps/wavefronts.h>

namespace lsweeps
{
/// L-sweeps, M: this rank's factorised patches, and the wavefronts through them. Its calls are collective.
class SweepPreconditioner final : public SeamPreconditioner
{
public:
  /// `settings` has nothing left open.
  SweepPreconditioner(const Checkerboard &board, const Distribution &distribution,
                      const std::vector<int> &owners, const SolverSettings &settings);

  void apply(Span<const float> source, Reach from, Span<float> output, Reach to, SourceBatch batch) override;
  void apply(Span<const double> source, Span<double> output, SourceBatch batch);

  const std::vector<Index> &seam_rows() const override { return rows_on_seams; }
  std::size_t factor_bytes() const;

  /// If set, only the transfers that it accepts are made. This shows what each part of the method
  /// contributes.
  std::function<bool(Visit, const Direction &)> hands_on;

  /// The local solves of this rank so far, and the seconds spent in them and in whole applications.
  struct Effort
  {
    int applications = 0;
    std::size_t solves = 0;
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
  };
  struct Application;

  void visit(Application &application, Visit visit, int block, const std::vector<Trace> &inputs,
             std::vector<Trace> &outputs);

  const Numbering &whole;
  const Numbering &seams;
  Schedule schedule;
  Wavefronts wavefronts;
  std::map<Index, Patch> patches;
  std::vector<Index> rows_on_seams;
  std::vector<float> work;
  /// By patch and block; kept between applications for their memory's sake.
  std::map<std::pair<Index, int>, Result> results;
};
} // namespace lsweeps
