#pragma once

#include <lsweeps/planning/run_plan.h>
#include <lsweeps/solver/estimate/richer_space.h>
#include <lsweeps/solver/near_field.h>

namespace lsweeps
{
/// An estimate, with the values that it is of and their errors.
struct Deviation
{
  ErrorEstimate estimate;
  std::vector<Complex> values;
  std::vector<Complex> errors;
};

/// The 2-norm.
double norm_of(const std::vector<Complex> &values);
/// The same points all over the domain each time; in an axisymmetric problem, on both sides of the axis.
std::vector<Point> scattered_points(const DiscreteSystem &system, int number);
/// No mesh holds the singularity of a point source or the kink on a transducer, so the field as a whole is
/// judged this far from them.
double field_clearance(const DiscreteSystem &system);
double distance_from(const DiscreteSystem &system, const Source &source, const Point &point);

/// Estimates the error of solutions at their receivers, by one step towards the solution in a richer space.
///
/// The residual there holds what the mesh, the projected medium, the loads and the tolerance miss. Its local
/// part is solved for in that space, and its travelling part with the factors at hand. An absorbing layer's
/// cells send back what its design computed, and the echo of the wall behind it shows in the derivative by
/// its strength. Its calls are collective, and it refers to its arguments.
class ErrorEstimator
{
public:
  /// Solves on the plain system, until the residual has a norm of at most `residual`.
  using Solve =
      std::function<void(const std::vector<double> &load, std::vector<double> &response, double residual)>;

  ErrorEstimator(const DiscreteSystem &system, const Locator &locator, const NearField &near_field,
                 const Scattering &scattering, const RunPlan &plan, Media media, Solve solve);

  /// Without receivers, points all over the domain stand in. An error above `notable` gets its parts.
  /// Empty if the field is zero at all of them.
  std::optional<Deviation> operator()(const Source &source, const WaveField &field,
                                      std::vector<Point> receivers, double notable) const;

private:
  using Vector = std::vector<double>;

  std::vector<Point> probes(const Source &source, std::vector<Point> receivers) const;
  /// The layer's part of the residual, and the load that sends its echoes.
  std::array<Vector, 2> layer_loads(const WaveField &field) const;
  /// Per row of a laminated cell, what its load is multiplied by; zero elsewhere.
  std::vector<float> interface_factors() const;

  const DiscreteSystem &system;
  const Locator &locator;
  const NearField &near_field;
  const Scattering &scattering;
  const RunPlan &plan;
  Solve solve;
  RicherSpace richer;
  Locator richer_locator;
  Scattering richer_scattering;
};
} // namespace lsweeps
