#pragma once

#include <lsweeps/base/settings.h>
#include <lsweeps/planning/mesh_planner.h>

namespace lsweeps
{
/// What a run without an Accuracy aims at.
inline constexpr double usual_accuracy = .02;

/// The relative error at the receivers that each source of error may contribute.
struct ErrorBudget
{
  /// Splits the requested accuracy, or a default one if none is requested, among the sources of error.
  ErrorBudget(const Settings &settings, const Medium &medium, double frequency, const SurveyOutline &survey);

  ErrorBudget times(double factor) const;

  double mesh;
  double interfaces;
  double layer;
  /// The relative residual at which the solver's error is expected to stay within its share.
  double tolerance;
  /// That share itself; see SolverSettings::receiver_tolerance.
  double at_receivers;
};

/// What solves on the patches.
enum class Patching
{
  /// Columns of staggered elements, which serve layered solids in 3D.
  columns,
  /// Diagonalised patches of nodal elements.
  modes,
  /// Factors, which make a high degree expensive.
  factors
};

/// Returns the settings with the degree, the points per wavelength, the refinement and the tolerance filled
/// in where they were open. It takes the cheapest values that are expected to meet the budget.
Settings resolve(Settings settings, const MediumAndMesh &model, double frequency, const SurveyOutline &survey,
                 const ErrorBudget &budget, Patching patching);

/// Returns the aims for the mesh. `settings` come from resolve(), and `has_points` says whether the user had
/// stated the points per wavelength.
MeshAims mesh_aims(const Settings &settings, bool has_points, const ErrorBudget &budget);

/// Returns the relative residual that is expected to cause about as much error as the mesh does. The
/// arguments are those of mesh_aims().
double matching_tolerance(const Settings &settings, bool has_points, const ErrorBudget &budget);

/// Returns the points per wavelength at which a degree lower by one is expected to have `ratio` times the
/// error of `settings`, which come from resolve().
double points_at_lower_degree(const Settings &settings, const MediumAndMesh &model, double frequency,
                              const SurveyOutline &survey, bool is_staggered, double ratio);

/// Says which parts of the discretization the settings leave for the planner to choose.
struct OpenChoices
{
  explicit OpenChoices(const Settings &settings);

  bool degree;
  bool cells;
  bool local_refinement;
  bool layer_cells;
  bool layer_strength;
  bool tolerance;
  /// Whether a 3D run without an accuracy solves only as far as its automatic mesh is accurate.
  bool loose_tolerance;
};

/// Whether the settings leave the points per wavelength to the plan.
bool chooses_points(const DiscretizationSettings &settings);
} // namespace lsweeps
