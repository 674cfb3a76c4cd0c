#pragma once

#include <lsweeps/api/simulation.h>
#include <lsweeps/base/errors.h>
#include <lsweeps/base/job.h>

#include <mpi.h>

#include <iosfwd>

/// From parameters and tables to a Survey. A `log`, unless null, is told what was read, on the first rank.
namespace lsweeps
{
/// Collective. The survey of a parameter file. `domain`, unless empty, helps to read tables without a header.
Survey read_survey(const Job &job, const Box &domain, MPI_Comm comm, std::ostream *log);

/// Refuses points outside the domain, and moves those onto its edge that only rounding has put beyond it.
/// This tells `log` on any rank.
void confine_survey(Survey &survey, const Job &job, const Box &given, std::ostream *log);

/// Collective. Delays each source's transducers so that their waves reach `focus` together, at `speed` or
/// else at that of the medium at the first of them.
void steer(Survey &survey, const Simulation &simulation, const Point &focus,
           std::optional<double> speed = {});
/// The same as a parameter file asks, if it does.
void steer(Survey &survey, const Simulation &simulation, const Job &job);

/// What is derived from the field, with `auto` resolved.
Quantities quantities_of(const Job &job);

/// In degrees.
double far_field_step(const Job &job);
} // namespace lsweeps
