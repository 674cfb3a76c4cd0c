#pragma once

#include <lsweeps/solver/term_sum.h>

#include <deque>

namespace lsweeps
{
/// The results that are read from one solution. For a plane wave, all but the focus refer to the scattered
/// field.
struct Readings
{
  Convergence convergence = {};
  /// The field at the receivers that record this source.
  std::vector<Complex> values = {};
  /// For a plane wave, the far field in the survey's directions, followed by the backscatter.
  std::vector<Complex> far_field = {};
  std::optional<Focus> focus = {};
  /// The field at the points given to SolvedBatch::read(). It is zero where there is no mesh.
  std::vector<Complex> field = {};
  /// The relative error of a sum over azimuthal orders that was cut off before it converged.
  double remainder = 0;
};

/// The fields of the sources that were solved together, which are valid until their solver's next solve. The
/// object holds references to its arguments, and its calls are collective.
class SolvedBatch
{
public:
  /// The batch consists of the first sources in `sources`: one for each entry of `outcome`, or for each sum
  /// in `all`.
  SolvedBatch(FrequencySolver &solver, const Survey &survey, Span<const Source> sources,
              std::vector<Convergence> outcome);
  SolvedBatch(FrequencySolver &solver, const Survey &survey, Span<const Source> sources,
              std::unique_ptr<TermSum> all);

  /// Makes a batch that has no fields, but only their `readings`.
  SolvedBatch(FrequencySolver &solver, const Survey &survey, Span<const Source> sources,
              std::vector<Readings> readings);

  int size() const { return count(outcome); }
  const WaveField &field(int i) const { return fields[sums ? sums->sides * i : i]; }
  Readings read(int i, const std::vector<Point> &field_points) const;

  FrequencySolver &solver;
  std::vector<Convergence> outcome;
  /// Null unless the fields are sums of terms.
  std::unique_ptr<TermSum> sums;

private:
  std::vector<Complex> values_at(int i, const std::vector<Point> &points,
                                 const std::vector<Location> &locations) const;

  const Survey &survey;
  Span<const Source> sources;
  std::vector<Location> receivers;
  /// One field per source, or two for a sum over azimuthal orders: one for each side of the axis.
  std::deque<WaveField> fields;
  std::vector<Readings> without_fields;
};
} // namespace lsweeps
