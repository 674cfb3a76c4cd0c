#pragma once

#include <lsweeps/base/survey.h>
#include <lsweeps/base/types.h>

namespace lsweeps
{
/// A survey whose receivers fire in place of its sources. The matrix is symmetric, so the field of a receiver
/// at a source is the field of that source at the receiver.
struct ReversedSurvey
{
  /// The receivers that fire, by their indices in the survey. Of those that share their place and their
  /// component, only one does.
  std::vector<int> fired;
  /// For each receiver that records one of the sources, the index in `fired` of the one that stands for it.
  std::vector<int> stand_ins;
};

/// Returns whether nothing is wanted of `sources` but their values at the receivers, and no sum over
/// azimuthal orders is needed for those.
bool needs_values_only(const Survey &survey, Span<const Source> sources, Geometry geometry);

/// Returns the reversed survey of `sources` if needs_values_only() holds, and it takes far fewer solves.
std::optional<ReversedSurvey> reversed_if_cheaper(const Survey &survey, Span<const Source> sources,
                                                  Geometry geometry);
} // namespace lsweeps
