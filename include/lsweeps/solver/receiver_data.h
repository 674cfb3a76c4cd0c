#pragma once

#include <lsweeps/solver/solved_batch.h>
#include <lsweeps/solver/survey_solver.h>

namespace lsweeps
{
/// Some receivers that fire together, each with its weight, by their indices in the survey.
struct ReceiverProbe
{
  std::vector<int> receivers = {};
  std::vector<Complex> weights = {};
};

/// Fires each of the `probes`, at one wavenumber along y. For each source and each batch of probes it calls
/// take(source, first probe, the fields of those probes at that source). Returns the worst convergence.
/// Collective.
Convergence fire_probes(SurveySolver &solver, const Survey &survey, const std::vector<ReceiverProbe> &probes,
                        Complex transverse_wavenumber, const std::vector<const Source *> &sources,
                        const std::function<void(int, int, const std::vector<Complex> &)> &take);

/// Returns whether the values of `sources` at the receivers come sooner without their fields: because the
/// receivers can fire in their place, or because groups of ranks can share the terms of a 2.5D sum.
bool is_faster_without_fields(const SurveySolver &solver, const Survey &survey, Span<const Source> sources);

/// Returns the readings of all the `sources`, computed in that way. Collective.
std::vector<Readings> read_without_fields(SurveySolver &solver, const Survey &survey,
                                          Span<const Source> sources, const Log &log);
} // namespace lsweeps
