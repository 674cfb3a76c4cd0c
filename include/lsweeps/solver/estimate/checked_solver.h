#pragma once

#include <lsweeps/solver/estimate/diagnosis.h>

namespace lsweeps
{
/// Solves surveys at one frequency, estimates the error of every solve against a Companion, and refines until
/// each holds the accuracy. Its calls are collective, and it refers to the communicator and the log.
class CheckedSolver
{
public:
  CheckedSolver(AccuracyPlan plan, std::optional<Companion> companion, const Communicator &comm,
                const Log &log, bool keeps_dofs);

  /// Takes a batch that has passed, or cannot be bettered, with the number of its first source and its
  /// readings.
  using Take = std::function<void(SolvedBatch &batch, int first, std::vector<Readings> readings)>;
  /// A survey with the `checksum` of the last one, in the same medium, needs no new references.
  void solve(const Survey &survey, std::optional<std::uint32_t> checksum,
             const KrylovSolver::Monitor &monitor, const Take &take);

  /// For a caller that solves for the sources itself, and can only have them judged. `solve_all` hands each
  /// source's values to the function that it is given, which does not communicate.
  using Judge = std::function<void(int source, const std::vector<Complex> &values)>;
  void judge(const Survey &survey, std::optional<std::uint32_t> checksum,
             const std::function<void(const Judge &)> &solve_all);
  /// Whether solve() could do more for this survey than judge() can.
  bool needs_rehearsal(const Survey &survey, std::optional<std::uint32_t> checksum) const;

  void set_medium(MediumAndMesh &other);
  /// Why a solve with this estimate does not hold the accuracy, if so.
  std::optional<std::string> shortfall(std::optional<double> error) const;
  PhaseTimes times() const;

  SurveySolver solver;
  /// That of the present plan; none while it has yet to be planned, or if none fits.
  std::optional<Companion> companion;
  bool checks;
  bool may_refine = true;
  /// By source, for the last survey.
  std::vector<std::optional<double>> estimates;
  /// The worst of those, with its parts if they were sought.
  std::optional<ErrorEstimate> worst;
  /// Whether the plan changed after some of that survey's solves had been taken.
  bool has_changed_midway = false;
  /// Whether one of those converged, and yet has no estimate.
  bool has_unchecked_solves = false;

private:
  bool is_new(std::optional<std::uint32_t> checksum) const;
  void begin(const Survey &survey, std::optional<std::uint32_t> checksum);
  std::optional<Companion> plan_companion(Scrutiny scrutiny) const;
  void run_companion(const ErrorNorm &norm, int first);
  void make_references(const ErrorNorm &norm, int first);
  std::optional<double> estimate(const ErrorNorm &norm, int source, const Readings &readings) const;
  /// That above which a solve is a suspect.
  double notable_error() const;
  /// Nothing if the suspect is first to be judged by a finer companion.
  std::optional<Diagnosis> examine(const Suspect &suspect, const ErrorNorm &norm);
  /// Tells whether the suspect's batch has to be solved again.
  bool treat(const Suspect &suspect, const ErrorNorm &norm);
  /// Tells whether refining has stopped gaining. The best plan so far then stands.
  bool gives_up(const Suspect &suspect);
  void adopt(AccuracyPlan plan);
  void forget_references();
  void report(const Survey &survey, std::optional<std::uint32_t> checksum);
  void tell(const Survey &survey, std::optional<double> error) const;

  const Communicator &comm;
  const Log &log;
  const Log silent;
  /// The present plan, with all that its surveys have asked of it.
  SurveyOutline outline;
  std::optional<References> references;
  /// It stays from the second survey in one medium on, if there is room.
  std::optional<SurveySolver> companion_solver;
  bool lacks_room_for_finer = false;
  int checked_surveys = 0;
  std::optional<std::uint32_t> last_checksum;
  double seconds_of_checks = 0;

  /// The refinement for one batch.
  struct Rounds
  {
    int all = 0;
    int without_gain = 0;
    int doubts = 0;
    std::optional<AccuracyPlan> best;
    double best_error = infinity;
  };
  Rounds rounds;
  /// Once nothing more can be done for this survey: why.
  std::optional<std::string> obstacle;
  std::map<ErrorEstimate::Cause, double> parts;
};
} // namespace lsweeps
