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
  /// With its parts.
  ErrorEstimate estimate;
  /// Whether the references themselves were solved too roughly, so that the estimate tells nothing.
  bool doubts_references = false;
};

/// Collective. Finds the causes of an error by experiment. The source is solved again with the companion's
/// tolerance, then with its layers too, then with its local refinement, and last with its degree. Each
/// cause's part is the change that its step makes. The experiments end as soon as the error is explained;
/// those that need another mesh release the solver's.
Diagnosis diagnose(const Suspect &suspect, SurveySolver &solver, const Companion &companion,
                   const References &references, const ErrorNorm &norm, const Communicator &comm);

/// Collective. The first of those experiments alone, which needs no other mesh. Has a result only if the
/// tolerance is what keeps the error above `allowed`.
std::optional<Diagnosis> blame_tolerance(const Suspect &suspect, double allowed, SurveySolver &solver,
                                         const Companion &companion, const References &references,
                                         const ErrorNorm &norm, const Communicator &comm);
} // namespace lsweeps
