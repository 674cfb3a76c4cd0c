#pragma once

#include <lsweeps/base/survey.h>
#include <lsweeps/base/tensor.h>
#include <lsweeps/equations/varied_properties.h>
#include <lsweeps/survey/locator.h>
#include <lsweeps/system/fields.h>

namespace lsweeps
{
/// Returns the number of values that GridValues has for `property`.
inline std::size_t values_of(const Property &property)
{
  return property.grid() ? product(property.grid()->shape) : 1;
}

/// A perturbation of the model and of the point sources' weights, or a gradient with respect to them.
struct Tangent
{
  GridValues grids;
  /// The entries for the weights, indexed by source and then by point. It may be empty.
  std::vector<std::vector<Complex>> weights;
};

/// One source of a batch whose data are differentiated.
struct Shot
{
  /// The source's index in the survey.
  int number;
  const Source &source;
  /// The receivers that record it, and their locations.
  std::vector<Point> receivers;
  std::vector<Location> locations;
  /// The data there.
  std::vector<Complex> values = {};
};

/// Returns the points of a source, with other weights.
inline Source reweighted(const Source &source, const std::vector<Complex> &weights)
{
  Source result;
  result.points = source.points;
  for (std::size_t i = 0; i < weights.size(); ++i)
    result.firings.emplace_back(source.firing(i)).weight = weights[i];
  return result;
}

/// The equation's part in the Jacobian of the receiver data d = R u + n, where A u = b, R samples the field
/// and n is the near-field correction. It makes the loads of the further solves, and reads their results.
/// Its calls are collective.
class Linearisation
{
public:
  /// One list of values for each shot of the batch.
  using Data = std::vector<std::vector<Complex>>;
  /// Solves for the right-hand sides that `fill` writes, one per column of the batch, and returns the fields.
  using Solve = std::function<const Fields &(const std::function<void(Span<double>)> &fill)>;

  virtual ~Linearisation() = default;

  /// Sets the perturbation for changes(). The object keeps a reference to it.
  virtual void set_change(const Tangent &change) = 0;
  /// Goes on to the next batch, whose fields u are the first columns of `solved`. The object keeps references
  /// to both arguments.
  virtual void set_batch(const std::vector<Shot> &shots, const Fields &solved) = 0;
  /// Returns the perturbation of the batch's data, from one solve.
  virtual Data changes(const Solve &solve) = 0;
  /// Adds the gradient of Re(weights^T d) with respect to the medium to a sum, from one solve. Returns the
  /// gradient with respect to the weight of each point of each shot.
  virtual Data add_gradient(const Data &weights, const Solve &solve) = 0;
  /// Returns that sum over all batches, on every rank.
  virtual GridValues gradient() = 0;
  /// Returns whether the projection of the medium was limited in some cell, so that the derivative is not
  /// exact there.
  virtual bool has_met_a_limit() const = 0;
};
} // namespace lsweeps
