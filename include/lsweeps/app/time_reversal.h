#pragma once

#include <lsweeps/api/simulation.h>
#include <lsweeps/base/job.h>
#include <lsweeps/base/log.h>

namespace lsweeps
{
/// Focuses the one array of `survey` on its aim through the medium: it solves for a point source there, and
/// drives each element with the conjugate of its mean pressure. The call is collective.
/// @return A message if that solve has missed its accuracy.
std::optional<std::string> reverse_time(Survey &survey, const Simulation &simulation, const Job &job,
                                        const Log &log);

/// Throws an InputError if the job's Steering does not go with its survey.
void check_steering(const Survey &survey, const Job &job);

/// Makes the job's Focus the aim of its array, and adds no delays.
void aim_array(Survey &survey, const Job &job);
} // namespace lsweeps
