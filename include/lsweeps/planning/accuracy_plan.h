#pragma once

#include <lsweeps/planning/run_plan.h>

namespace lsweeps
{
struct Refined;
struct Recourse;

/// A plan for one frequency, with what it was made from, so that a finer one can follow. Its calls are
/// collective, and it refers to the model and the machine's communicator.
class AccuracyPlan
{
public:
  /// The first choice. If an accuracy is asked for that does not fit in memory, the finest plan that does.
  AccuracyPlan(Settings settings, const MediumAndMesh &model, double frequency, SurveyOutline survey,
               const Machine &machine);

  /// One that is finer where `estimate` points.
  Refined refined(const ErrorEstimate &estimate) const;

  /// Whether the settings leave the solver to LSweeps.
  bool may_change_course() const;
  /// For sweeps that stall with `sources` still to solve: the whole system factorised on the same mesh, by
  /// condensation or else by MUMPS, if that fits.
  std::optional<Recourse> recourse(int sources) const;

  const RunPlan &run() const { return *chosen; }
  double frequency() const { return hertz; }
  /// Whether memory, and not the accuracy, has set the mesh.
  bool is_held_back() const { return held_back; }

private:
  /// Tells whether the plan for `next` fits; if so, or if `regardless`, it becomes this one.
  bool try_budget(const ErrorBudget &next, bool regardless);

  Settings given;
  const MediumAndMesh *model;
  double hertz;
  SurveyOutline survey;
  Machine machine;
  ErrorBudget budget;
  std::shared_ptr<const RunPlan> chosen;
  bool held_back = false;
  bool is_undivided = false;
};

struct Recourse
{
  AccuracyPlan plan;
  /// It takes as long as this many iterations for each source.
  double iterations;
};

/// A finer plan, or else why there is none.
struct Refined
{
  std::optional<AccuracyPlan> plan;
  std::string obstacle;
};
} // namespace lsweeps
