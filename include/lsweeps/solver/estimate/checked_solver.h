#pragma once

#include <lsweeps/solver/estimate/diagnosis.h>

namespace lsweeps
{
/// Solves surveys at one frequency, estimates the error of every solve against a Companion, and refines the
/// plan until each solve meets the accuracy. Its calls are collective, and it holds references to the
/// communicator and the log.
class CheckedSolver
{
public:
  CheckedSolver(AccuracyPlan plan, std::optional<Companion> companion, const Communicator &comm,
                const Log &log, bool keeps_dofs);

  /// A callback that receives each batch that has met the accuracy or cannot be improved, with the index of
  /// its first source and its readings.
  using Take = std::function<void(SolvedBatch &batch, int first, std::vector<Readings> readings)>;
  /// Solves for all sources of `survey`, and passes each batch to `take`. If the survey has the same
  /// `checksum` as the last one and the medium is unchanged, the companion's results are reused.
  void solve(const Survey &survey, std::optional<std::uint32_t> checksum, const IterationMonitor &monitor,
             const Take &take);

  /// judge() estimates the errors for a caller that does the solves itself, so nothing is refined.
  /// `solve_all` must pass each source's receiver data to the Judge that it is given. A Judge does not
  /// communicate.
  using Judge = std::function<void(int source, const std::vector<Complex> &values)>;
  void judge(const Survey &survey, std::optional<std::uint32_t> checksum,
             const std::function<void(const Judge &)> &solve_all);
  /// Returns whether the survey should go through solve() first, because that can refine the plan or check
  /// results that judge() cannot.
  bool needs_rehearsal(const Survey &survey, std::optional<std::uint32_t> checksum) const;

  /// Returns the norm in which the errors of `survey` are measured.
  ErrorNorm norm_for(const Survey &survey) const
  {
    const RunPlan &run = solver.plan().run();
    return {survey, run.mesh, run.settings.discretization.error_measure};
  }

  /// Switches to AccuracyPlan::for_whole_fields(), and keeps the factors.
  void solve_whole_fields();
  void set_medium(MediumAndMesh &other);
  /// Returns a message that says why a solve with the estimated `error` misses the accuracy or could not be
  /// checked, or nothing if there is no such fault.
  std::optional<std::string> shortfall(std::optional<double> error) const;
  PhaseTimes times() const;

  SurveySolver solver;
  /// The companion of the present plan. It is empty if it has not been planned yet, or if none fits in
  /// memory.
  std::optional<Companion> companion;
  bool checks;
  bool may_refine = true;
  /// The estimated relative error of each source of the last survey.
  std::vector<std::optional<double>> estimates;
  /// The largest of those estimates, split into its causes if they were diagnosed.
  std::optional<ErrorEstimate> worst;
  /// Whether the plan changed after some solves of the last survey had been passed to the caller.
  bool has_changed_midway = false;
  /// Whether a solve of the last survey converged but has no error estimate.
  bool has_unchecked_solves = false;

private:
  bool is_new(std::optional<std::uint32_t> checksum) const;
  void begin(const Survey &survey, std::optional<std::uint32_t> checksum);
  std::optional<Companion> plan_companion(Scrutiny scrutiny) const;
  void run_companion(const ErrorNorm &norm, int first);
  void make_references(const ErrorNorm &norm, int first);
  std::optional<double> estimate(const ErrorNorm &norm, int source, const Readings &readings) const;
  /// Returns the estimated error above which a solve becomes a Suspect.
  double notable_error() const;
  /// Finds the causes of the suspect's error. Returns nothing if it has switched to a finer companion
  /// instead, which must first check the suspect again.
  std::optional<Diagnosis> examine(const Suspect &suspect, const ErrorNorm &norm);
  /// Diagnoses the suspect, and refines the plan if it can. Returns whether the suspect's batch has to be
  /// solved again.
  bool treat(const Suspect &suspect, const ErrorNorm &norm);
  /// Counts a round of refinement, and returns whether refining should stop, because it no longer gains or
  /// has taken too many rounds. The best plan so far is then used.
  bool gives_up(const Suspect &suspect);
  void adopt(AccuracyPlan plan);
  void forget_references();
  void report(const Survey &survey, std::optional<std::uint32_t> checksum);
  void tell(const Survey &survey, std::optional<double> error) const;

  const Communicator &comm;
  const Log &log;
  const Log silent;
  /// The outline of the present plan's survey, widened to cover the survey that is being checked.
  SurveyOutline outline;
  std::optional<References> references;
  /// The companion's solver. From the second survey in one medium on, it is kept between surveys if there is
  /// memory for it.
  std::optional<SurveySolver> companion_solver;
  bool lacks_room_for_finer = false;
  int checked_surveys = 0;
  std::optional<std::uint32_t> last_checksum;
  double seconds_of_checks = 0;

  /// The progress of the refinement for one batch.
  struct Rounds
  {
    int all = 0;
    int without_gain = 0;
    int doubts = 0;
    std::optional<AccuracyPlan> best;
    double best_error = infinity;
  };
  Rounds rounds;
  /// The reason why the error cannot be lowered any further for this survey, once that is so.
  std::optional<std::string> obstacle;
  std::map<ErrorEstimate::Cause, double> parts;
};
} // namespace lsweeps
