#pragma once

#include <lsweeps/solver/azimuthal_sum.h>

#include <deque>

namespace lsweeps
{
/// What is read from one solve. For a plane wave, all but the focus is of the scattered field.
struct Readings
{
  Convergence convergence = {};
  /// At the solve's own receivers.
  std::vector<Complex> values = {};
  /// Of a plane wave: in the survey's directions, and then backwards.
  std::vector<Complex> far_field = {};
  std::optional<Focus> focus = {};
  /// At the points that were asked for, and zero where there is no mesh.
  std::vector<Complex> field = {};
  /// The relative error of a sum over azimuthal orders that had to end before it settled.
  double remainder = 0;
};

/// The fields of the sources that were solved together, until their solver goes on. It refers to its
/// arguments, and its calls are collective.
class SolvedBatch
{
public:
  /// For the first of `sources`, as far as there is an `outcome` or a sum.
  SolvedBatch(FrequencySolver &solver, const Survey &survey, Span<const Source> sources,
              std::vector<Convergence> outcome);
  SolvedBatch(FrequencySolver &solver, const Survey &survey, Span<const Source> sources,
              std::unique_ptr<AzimuthalSum> all);

  int size() const { return count(outcome); }
  const WaveField &field(int i) const { return fields[sums ? 2 * i : i]; }
  Readings read(int i, const std::vector<Point> &field_points) const;

  FrequencySolver &solver;
  std::vector<Convergence> outcome;
  /// Null unless the fields are sums over azimuthal orders.
  std::unique_ptr<AzimuthalSum> sums;

private:
  std::vector<Complex> values_at(int i, const std::vector<Point> &points,
                                 const std::vector<Location> &locations) const;

  const Survey &survey;
  Span<const Source> sources;
  std::vector<Location> receivers;
  /// A sum has one for each side of the axis.
  std::deque<WaveField> fields;
};
} // namespace lsweeps
