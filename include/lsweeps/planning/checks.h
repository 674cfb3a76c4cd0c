#pragma once

#include <lsweeps/base/settings.h>
#include <lsweeps/base/strings.h>

/// Each refuses values out of range and combinations that make no sense, by the names of their parameters.
namespace lsweeps
{
void check_settings(const Settings &settings);
/// The first of the solver's settings, as in a parameter file, that a diagonalised patch cannot follow.
std::optional<std::string> setting_that_needs_factors(const SolverSettings &solver);
void check_frequency(double frequency, const Settings &settings);
void check_survey(const Survey &survey, int dim);

inline void require(bool holds, const std::string &message)
{
  if (!holds)
    throw InputError(message);
}
} // namespace lsweeps
