#pragma once

#include <lsweeps/planning/resolution.h>
#include <lsweeps/planning/run_plan.h>

namespace lsweeps
{
struct Recourse;

/// How much finer one discretization is than another, in each respect. A factor below 1 makes it coarser.
struct Step
{
  /// This is added to the polynomial degree, while the cells keep their size.
  int degrees = 0;
  /// Divides the size of all cells.
  double cells = 1;
  /// Multiplies the fineness of local refinement.
  double local = 1;
  /// Divides the error for which the absorbing layers are designed, and multiplies their strength.
  double layer_error = 1;
  double layer_strength = 1;
  /// Divides the tolerance.
  double tolerance = 1;

  bool changes_mesh() const
  {
    return degrees != 0 || cells != 1 || local != 1 || layer_error != 1 || layer_strength != 1;
  }
};

/// The plan for one frequency, together with the inputs that it was made from, so that finer and coarser
/// plans can be derived from it. Calls that make a plan are collective. It holds references to the model and
/// to the machine's communicator.
class AccuracyPlan
{
public:
  /// Makes the first plan. If the requested accuracy does not fit in memory, it takes the finest plan that
  /// does.
  AccuracyPlan(Settings settings, MediumAndMesh &model, double frequency, SurveyOutline survey,
               const Machine &machine);

  /// Returns the plan that differs from this one by `step`, or nothing if that does not fit in memory.
  std::optional<AccuracyPlan> stepped(const Step &step) const;
  /// Returns a plan with the same mesh and patches, so that the factors still serve, but with another
  /// tolerance and purpose.
  AccuracyPlan with_tolerance(double tolerance, Purpose purpose) const;
  /// Returns a plan with the same mesh and patches, whose tolerance does not count on the receivers alone.
  /// Derivatives, and differences between media, need that. Only a tolerance that was left open changes.
  AccuracyPlan for_whole_fields() const;
  /// Returns the first plan for another medium, with the same settings, frequency and survey.
  AccuracyPlan for_model(MediumAndMesh &other) const;
  /// Returns a plan on the same mesh for `part`, which is one of so many groups of this plan's ranks. It
  /// refers
  /// to `part`.
  AccuracyPlan for_group(const Communicator &part, int groups) const;

  /// Makes stepped() return plans that serve only to estimate this plan's error, by `solves` solves in the
  /// medium of `other`. Such plans may depart from what the settings state.
  void turn_to_checks(MediumAndMesh &other, int solves);

  /// Returns whether the settings leave the solver open, so that sweeps that stall may be replaced by a
  /// factorisation of the whole system.
  bool may_change_course() const;
  /// Returns the fallback for sweeps that stall with `sources` sources still to solve: a factorisation of the
  /// whole system on the same mesh, by condensation or else by MUMPS. For columns, patches with factors come
  /// first. Returns nothing if neither fits in memory.
  std::optional<Recourse> recourse(int sources) const;

  /// Returns a plan on the same mesh whose patches are chosen anew, after the fraction `share` of the
  /// diagonalised patches has turned out to need factors. The result may not fit in memory.
  AccuracyPlan with_factors(double share) const;

  const RunPlan &run() const { return *chosen; }
  MediumAndMesh &model() const { return *medium_and_mesh; }
  double frequency() const { return hertz; }
  std::optional<double> accuracy() const { return given.discretization.accuracy; }
  OpenChoices open_choices() const;
  /// Returns whether the mesh was limited by memory, and not set by the accuracy.
  bool is_held_back() const { return held_back; }

  /// The survey for which derived plans are made.
  SurveyOutline survey;
  /// The relative residual of the solves that check this plan.
  double check_tolerance = 0;

private:
  /// A function that is told what will solve on the patches, and returns settings with the
  /// discretization filled in, together with the aims for their mesh.
  using Draft = std::function<std::pair<Settings, MeshAims>(Patching)>;
  /// Makes a plan from `draft`, and returns whether it fits in memory. The plan is adopted if it fits or if
  /// `regardless` is set.
  bool try_draft(const Draft &draft, bool regardless);
  bool try_budget(const ErrorBudget &budget, bool regardless);
  void step_cells(const Step &step, DiscretizationSettings &mesh) const;
  void step_local_refinement(const Step &step, MeshAims &next) const;
  void step_layers(const Step &step, DomainSettings &domain, MeshAims &next) const;

  Settings given;
  MediumAndMesh *medium_and_mesh;
  double hertz;
  Machine machine;
  Purpose purpose = Purpose::results;
  MeshAims aims{};
  std::shared_ptr<const RunPlan> chosen;
  double factorised_share = 0;
  bool held_back = false;
  bool is_undivided = false;
};

struct Recourse
{
  AccuracyPlan plan;
  /// The cost of the fallback plan, as a number of iterations of the stalled sweeps for each source.
  double iterations;
};

/// Neither single-precision factors nor GMRES on them go below this relative residual.
inline constexpr double least_tolerance = 1e-11;
} // namespace lsweeps
