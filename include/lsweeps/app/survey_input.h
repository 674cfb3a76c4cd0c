#pragma once

#include <lsweeps/app/parameter_table.h>
#include <lsweeps/base/communicator.h>
#include <lsweeps/base/log.h>

namespace lsweeps
{
/// Collective. The survey of a parameter file. Reads the tables.
Survey read_survey(const Job &job, const Box &domain, const Communicator &comm, const Log &log);

/// Refuses points outside the domain, and moves those onto its edge that only rounding has put beyond it.
void confine_survey(Survey &survey, const Job &job, const Box &domain);

/// In degrees.
double far_field_step(const Job &job);
} // namespace lsweeps
