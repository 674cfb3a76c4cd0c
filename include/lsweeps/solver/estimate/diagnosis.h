#pragma once

#include <lsweeps/planning/companion.h>
#include <lsweeps/solver/estimate/references.h>

namespace lsweeps
{
/// A solve whose estimated error is too large.
struct Suspect
{
  int source;
  Readings readings;
  double error;
};

struct Diagnosis
{
  /// The estimated error, split into its causes.
  ErrorEstimate estimate;
  /// Whether the companion's own solves were too inaccurate, so that the estimate means nothing.
  bool doubts_references = false;
};

/// Finds the causes of an error by experiment. The source is solved again with a tighter tolerance, then also
/// with the companion's PMLs, then also with its local refinement, and last with its degree. The change that
/// each step makes is that cause's part of the error. The experiments end as soon as the error is explained.
/// Those that need another mesh free the mesh of `solver` first. Collective.
Diagnosis diagnose(const Suspect &suspect, SurveySolver &solver, const Companion &companion,
                   const References &references, const ErrorNorm &norm, const Communicator &comm);

/// Runs only the first experiment of diagnose(), which needs no other mesh. Returns a diagnosis only if the
/// tolerance is what keeps the error above `allowed`. Collective.
std::optional<Diagnosis> blame_tolerance(const Suspect &suspect, double allowed, SurveySolver &solver,
                                         const Companion &companion, const References &references,
                                         const ErrorNorm &norm, const Communicator &comm);
} // namespace lsweeps
