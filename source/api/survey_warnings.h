#pragma once

#include <lsweeps/medium/medium.h>
#include <lsweeps/solver/estimate/error_norm.h>

namespace lsweeps
{
/// Warns of a survey that can be solved, but cannot give what the user seems to expect, such as one whose
/// receivers all lie on a free surface. `receivers` are the locations of the receivers of `norm.survey`.
/// The call is collective.
void warn_of_odd_survey(const ErrorNorm &norm, const std::vector<Location> &receivers, const MeshPlan &mesh,
                        const Communicator &comm, const Log &log);

/// Warns if a point source, or every receiver, lies in the medium's sound-soft region. Collective.
void warn_of_soft_region(const Survey &survey, Medium &medium, Geometry geometry, const Communicator &comm,
                         const Log &log);

/// Collective. Warns of monopoles at which the pressure is held to zero.
void warn_of_muted_sources(const Survey &survey, const Locator &locator, int dim, const Communicator &comm,
                           const Log &log);
} // namespace lsweeps
