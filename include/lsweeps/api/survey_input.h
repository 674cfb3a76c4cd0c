#pragma once

#include <lsweeps/api/simulation.h>
#include <lsweeps/base/errors.h>
#include <lsweeps/base/internal.h>
#include <lsweeps/base/job.h>

#include <mpi.h>

#include <iosfwd>

/// These functions build a Survey from parameters and tables.
namespace lsweeps
{
/// The warning for an array that is steered though its table is focused already.
inline constexpr const char *focus_beside_target =
    "Survey/Transducer/Focus: the table of elements has a target, so it is focused already. The Focus adds "
    "delays to that.";

/// Returns the survey that a parameter file describes, and reads the tables that it names. The call is
/// collective, and throws an InputError for an invalid table or if there is no source.
/// @param job The parameters.
/// @param domain The domain. Unless it is empty, it helps to interpret a table without a header.
/// @param comm The ranks, all of which get the survey.
/// @param log Unless null, it receives what was read, on the first rank.
Survey read_survey(const Job &job, const Box &domain, MPI_Comm comm, std::ostream *log);

/// Throws an InputError if a source, a transducer or a receiver lies outside the domain. A point that only
/// rounding has put outside is moved onto the boundary. The call is not collective.
/// @param survey The survey to check and correct.
/// @param job The parameters from which the survey was read.
/// @param given The domain.
/// @param log Unless null, it receives warnings, on whichever rank passes it.
LSWEEPS_INTERNAL void confine_survey(Survey &survey, const Job &job, const Box &given, std::ostream *log);

/// Gives the sources, the transducers and the receivers their absolute depths, and moves a point that lies a
/// little above the Domain/Surface onto it. Throws an InputError for one that lies far above it. The call is
/// not collective.
/// @param survey The survey to correct.
/// @param simulation The medium.
/// @param depths From where the survey's depths are measured. Without a Surface, that is the domain's top.
/// @param log Unless null, it receives warnings, on whichever rank passes it.
void place_on_ground(Survey &survey, const Simulation &simulation, Depths depths, std::ostream *log);

/// Adds delays to each source's transducers, so that their waves reach a point at the same time. The call is
/// collective, and throws an InputError for an invalid point, speed or transducer.
/// @param survey The survey whose transducers are steered.
/// @param simulation The medium.
/// @param focus The point, in metres.
/// @param speed The wave speed for the travel times, in m/s; by default, the medium's at the survey's first
///   transducer.
void steer(Survey &survey, const Simulation &simulation, const Point &focus,
           std::optional<double> speed = {});
/// Steers the transducers of `survey` to the focus that `job` states, with its steering speed, and does
/// nothing if it states none. The call is collective.
void steer(Survey &survey, const Simulation &simulation, const Job &job);

/// Returns the derived quantities that `job` asks for. If it leaves them open, they are chosen from its kinds
/// of sources and boundaries. The call is not collective.
LSWEEPS_INTERNAL Quantities quantities_of(const Job &job);

/// Returns the components whose fields `job` writes. If it lists none, they are the pressure and, with a
/// shear speed, the vertical displacement. Throws an InputError for one that its fields lack. The call is not
/// collective.
std::vector<Component> field_components_of(const Job &job);

/// Returns the angle between neighbouring far-field directions, in degrees: that which `job` states, or else
/// 1 in 2D and 5 in 3D. The call is not collective.
LSWEEPS_INTERNAL double far_field_step(const Job &job);
} // namespace lsweeps
