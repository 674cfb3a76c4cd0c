#pragma once

#include <lsweeps/api/problem.h>

#include <set>

namespace lsweeps
{
/// A small change of the model and the sources, or a gradient by them.
struct ModelVector
{
  /// In SI units, or an attenuation's own: a value for each node of the property's grid, with the first axis
  /// fastest, or one value for a property that is a number. In a change, a property that is left out stays as
  /// it is.
  std::map<MediumProperty, std::vector<double>> properties;
  /// By source and point; a change may leave it empty. In a gradient, the derivative by a weight's real part
  /// plus i times that by its imaginary part.
  std::vector<std::vector<Complex>> weights = {};
};

/// By source: the values at its receivers.
using SurveyData = std::vector<std::vector<Complex>>;

/// The derivative J of a Problem's values at the receivers, by its medium and by the weights of its point
/// sources. It is exact for the discrete problem on that mesh, up to the solver's tolerance. The model is
/// real, so the adjoint is that for the product Re (a^H b).
///
/// Every call is collective, solves for the sources a batch at a time, and keeps no field. A solve that does
/// not converge throws a ConvergenceError.
class Derivatives
{
public:
  /// It refers to the problem, and follows its medium. Gradients are by these `properties`, and by the
  /// weights. Plane waves are refused.
  Derivatives(Problem &problem, Survey survey,
              std::set<MediumProperty> properties = {MediumProperty::wave_speed});

  /// J change, at two solves per source.
  SurveyData born(const ModelVector &change) const;
  /// J^H data, at two solves per source.
  ModelVector adjoint(const SurveyData &data) const;
  /// J^H J change, at three solves per source.
  ModelVector gauss_newton(const ModelVector &change) const;

  /// Replaces a source's values by the derivative of a real function by them, in the form of a weight's.
  using Slope = std::function<void(int source, std::vector<Complex> &values)>;
  /// The gradient of any sum of such functions, at two solves per source. `slope` is called on every rank,
  /// and must not communicate.
  ModelVector gradient(const Slope &slope) const;

  struct Misfit
  {
    double value;
    ModelVector gradient;
  };
  /// The sum of |values - observed|^2 / 2.
  Misfit misfit(const SurveyData &observed) const;

private:
  using Respond = std::function<std::vector<Complex>(int, std::vector<Complex>, std::vector<Complex>)>;
  ModelVector run(const ModelVector *change, const Respond &respond, bool has_gradient) const;
  void check(const SurveyData &data) const;

  Problem &problem;
  Survey survey;
  std::set<MediumProperty> properties;
};
} // namespace lsweeps
