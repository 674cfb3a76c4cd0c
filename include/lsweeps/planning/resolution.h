#pragma once

#include <lsweeps/planning/mesh_planner.h>

namespace lsweeps
{
/// The relative error at the receivers that each cause may make.
struct ErrorBudget
{
  /// For the accuracy asked for, or else for the usual one.
  ErrorBudget(const Settings &settings, const Medium &medium, double frequency, const SurveyOutline &survey);

  ErrorBudget times(double factor) const;

  double mesh;
  double interfaces;
  double layer;
  /// The relative residual that is expected to keep its share.
  double tolerance;
};

/// The settings with the degree, the points per wavelength, the refinement and the tolerance that they left
/// open: the cheapest that are expected to keep the budget. Factors make a high degree dear.
Settings resolve(Settings settings, const MediumAndMesh &model, double frequency, const SurveyOutline &survey,
                 const ErrorBudget &budget, bool has_factors);

/// For resolved `settings`; `has_points` tells whether they stated the points per wavelength before that.
MeshAims mesh_aims(const Settings &settings, bool has_points, const ErrorBudget &budget);

/// For the same arguments: the relative residual that is expected to cause about as much error as the mesh
/// does.
double matching_tolerance(const Settings &settings, bool has_points, const ErrorBudget &budget);

/// For resolved `settings`: the points per wavelength at which one degree less is expected to have `ratio`
/// times their error.
double points_at_lower_degree(const Settings &settings, const MediumAndMesh &model, double frequency,
                              const SurveyOutline &survey, double ratio);

/// What the settings leave to the plan.
struct OpenChoices
{
  explicit OpenChoices(const Settings &settings);

  bool degree;
  bool cells;
  bool local_refinement;
  bool layer_cells;
  bool layer_strength;
  bool tolerance;
};

/// Whether the settings leave the points per wavelength to the plan.
bool chooses_points(const DiscretizationSettings &settings);
} // namespace lsweeps
