#pragma once

#include <lsweeps/planning/resolution.h>
#include <lsweeps/planning/run_plan.h>

namespace lsweeps
{
struct Recourse;

/// How much finer one discretization is than another, in each respect. A factor below 1 makes it coarser.
struct Step
{
  /// Added to the degree, on cells of the same size.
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

/// A plan for one frequency, with what it was made from, so that others can be derived from it. Its calls are
/// collective, and it refers to the model and the machine's communicator.
class AccuracyPlan
{
public:
  /// The first choice. If an accuracy is asked for that does not fit in memory, the finest plan that does.
  AccuracyPlan(Settings settings, MediumAndMesh &model, double frequency, SurveyOutline survey,
               const Machine &machine);

  /// The plan that differs from this one by `step`, if that fits in memory.
  std::optional<AccuracyPlan> stepped(const Step &step) const;
  /// The same mesh and factors with another tolerance.
  AccuracyPlan with_tolerance(double tolerance, Purpose purpose) const;
  /// The first choice for another medium.
  AccuracyPlan for_model(MediumAndMesh &other) const;
  /// From now on stepped() gives plans that only check this one, with so many `solves` in the medium of
  /// `other`. They may depart from what the settings state.
  void turn_to_checks(MediumAndMesh &other, int solves);

  /// Whether the settings leave the solver to LSweeps.
  bool may_change_course() const;
  /// For sweeps that stall with `sources` still to solve: the whole system factorised on the same mesh, by
  /// condensation or else by MUMPS, if that fits.
  std::optional<Recourse> recourse(int sources) const;

  /// The same mesh, with patches that suit the finding that this share of the diagonalised ones needs
  /// factors. It may not fit.
  AccuracyPlan with_factors(double share) const;

  const RunPlan &run() const { return *chosen; }
  MediumAndMesh &model() const { return *medium_and_mesh; }
  double frequency() const { return hertz; }
  std::optional<double> accuracy() const { return given.discretization.accuracy; }
  OpenChoices open_choices() const;
  /// Whether memory, and not the accuracy, has set the mesh.
  bool is_held_back() const { return held_back; }

  /// That for which derived plans are made.
  SurveyOutline survey;
  /// The relative residual of the solves that check this plan.
  double check_tolerance = 0;

private:
  /// Takes whether the patches have factors, and returns resolved settings with the aims of their mesh.
  using Draft = std::function<std::pair<Settings, MeshAims>(bool has_factors)>;
  /// Tells whether the drafted plan fits; if so, or if `regardless`, it becomes this one.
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
  /// It takes as long as this many iterations for each source.
  double iterations;
};

/// Neither single-precision factors nor GMRES on them go below this relative residual.
inline constexpr double least_tolerance = 1e-11;
} // namespace lsweeps
