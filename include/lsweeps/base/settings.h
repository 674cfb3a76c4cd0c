#pragma once

#include <lsweeps/base/domain_settings.h>
#include <lsweeps/base/medium_settings.h>
#include <lsweeps/base/solver_settings.h>
#include <lsweeps/base/survey.h>

/// These types describe a problem and its solver. doc/parameters.md gives the meaning and the unit of each
/// setting under its parameter's name. An empty optional or list leaves the choice to LSweeps.
namespace lsweeps
{
/// The parameters of the subsection Discretization.
struct DiscretizationSettings
{
  int degree = 4;
  double points_per_wavelength = 6;
  Quadrature quadrature = Quadrature::blended;
  Refinement refinement = Refinement::automatic;
  std::optional<double> accuracy = {};
  bool estimate_error = true;
  std::optional<double> cell_size = {};
  std::optional<double> local_refinement = {};
  /// Whether LSweeps chooses the degree, as with `auto` in a parameter file. If this is empty, it does so
  /// only if an `accuracy` is set and `degree` still has its default value.
  std::optional<bool> chooses_degree = {};
  /// Whether LSweeps chooses `points_per_wavelength`, by the same rule as for `chooses_degree`.
  std::optional<bool> chooses_points = {};
  ErrorMeasure error_measure = ErrorMeasure::automatic;
};

struct Settings
{
  int dimension = 2;
  MediumSettings medium;
  DomainSettings domain;
  DiscretizationSettings discretization;
  SolverSettings solver;
  /// The imaginary part of omega, in 1/s. It is the parameter Survey/Damping.
  double damping = 0;
  Geometry geometry = Geometry::cartesian;
};

} // namespace lsweeps
