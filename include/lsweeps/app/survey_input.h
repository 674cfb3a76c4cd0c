#pragma once

#include <lsweeps/app/parameter_table.h>
#include <lsweeps/base/communicator.h>
#include <lsweeps/base/log.h>

namespace lsweeps
{
/// Collective. The survey of a parameter file. Reads the tables, and refuses points outside the domain.
Survey read_survey(const Job &job, const Box &domain, const Communicator &comm, const Log &log);

/// In degrees.
double far_field_step(const Job &job);
} // namespace lsweeps
