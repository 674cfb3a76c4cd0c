#pragma once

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
void confine_survey(Survey &survey, const Job &job, const Box &domain, std::ostream *log);

/// In degrees.
double far_field_step(const Job &job);
} // namespace lsweeps
