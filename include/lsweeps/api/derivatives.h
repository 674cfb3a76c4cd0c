#pragma once

#include <lsweeps/api/problem.h>

#include <set>

namespace lsweeps
{
/// A vector in model space: a perturbation of the medium and of the source weights, or a gradient with
/// respect to them.
struct ModelVector
{
  /// The values of each property: one for each node of its grid, with the first axis fastest, or a single one
  /// if the property was given as a number. They are in SI units, except that angles are in degrees, and an
  /// attenuation keeps the unit in which it was given. A perturbation may leave out a property, which then
  /// does not change.
  std::map<MediumProperty, std::vector<double>> properties;
  /// The complex weights of the point sources, indexed by source and then by point. A perturbation may leave
  /// this empty. In a gradient of a real function F, the entry for a weight w is dF/d(Re w) + i dF/d(Im w).
  std::vector<std::vector<Complex>> weights = {};
};

/// A vector in data space: for each source, the values at the receivers that record it.
using SurveyData = std::vector<std::vector<Complex>>;

/// The Jacobian J of a Problem's values at the receivers, with respect to its medium and to the weights of
/// its point sources. It is exact for the discrete problem on that mesh, up to the solver's tolerance. The
/// model is real, so the adjoint J^H is taken in the inner product Re (a^H b).
///
/// Every call is collective, solves for the sources a batch at a time, and keeps no field. A solve that does
/// not converge throws a ConvergenceError. An InputError is thrown if an argument has the wrong size or is
/// not finite, or if a property that is varied was given neither as a grid nor as a number.
class Derivatives
{
public:
  /// Prepares the derivatives of a survey's data. Throws an InputError if the survey has a plane wave.
  /// @param problem The problem, which must outlive this object. Each call linearises about the medium that
  ///   the problem has at that time.
  /// @param survey The sources and the receivers.
  /// @param properties The properties with respect to which gradients are taken. A gradient always includes
  ///   the source weights too.
  Derivatives(Problem &problem, Survey survey,
              std::set<MediumProperty> properties = {MediumProperty::wave_speed});

  /// Returns J `change`, the linearised (Born) data of a perturbation. It costs two solves per source.
  SurveyData born(const ModelVector &change) const;
  /// Returns J^H `data`. It costs two solves per source.
  ModelVector adjoint(const SurveyData &data) const;
  /// Returns J^H J `change`, the product with the Gauss-Newton Hessian. It costs three solves per source.
  ModelVector gauss_newton(const ModelVector &change) const;
  /// Applies a symmetric matrix W, in place, to the linearised `change` of one `source`'s values.
  using Weigh = std::function<void(int source, std::vector<Complex> &change)>;
  /// Returns J^H W J `change`, at the same cost. `weigh` is called on every rank, and must not communicate.
  ModelVector gauss_newton(const ModelVector &change, const Weigh &weigh) const;

  /// Defines the term F that one `source` adds to a real objective function. It is handed that source's
  /// `values` d at the receivers, and must overwrite each with dF/d(Re d) + i dF/d(Im d).
  using Slope = std::function<void(int source, std::vector<Complex> &values)>;
  /// Returns the gradient of the objective function whose terms `slope` defines. It costs two solves per
  /// source. `slope` is called on every rank, and must not communicate.
  ModelVector gradient(const Slope &slope) const;

  /// The value of the least-squares misfit, and its gradient.
  struct Misfit
  {
    double value;
    ModelVector gradient;
  };
  /// Returns the sum of |d - `observed`|^2 / 2 over all computed data d, with its gradient. It costs two
  /// solves per source.
  Misfit misfit(const SurveyData &observed) const;

private:
  /// Takes a source's number, its values and their linearised change, and returns the data to which J^H is
  /// applied.
  using Respond = std::function<std::vector<Complex>(int, std::vector<Complex>, std::vector<Complex>)>;
  ModelVector run(const ModelVector *change, const Respond &respond, bool has_gradient) const;
  void check(const SurveyData &data) const;

  Problem &problem;
  Survey survey;
  std::set<MediumProperty> properties;
};
} // namespace lsweeps
