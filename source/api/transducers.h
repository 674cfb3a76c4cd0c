#pragma once

#include <lsweeps/base/job.h>

namespace lsweeps
{
/// Returns the point that a parameter's `coordinates` give, or nothing if they are empty. Throws an
/// InputError that names the `parameter` if there are some, but not `dim` of them.
std::optional<Point> stated_point(const std::vector<double> &coordinates, const std::string &parameter,
                                  int dim);

/// Returns one source for each shot of the `table` of array elements. If the table is empty, it returns one
/// for the single transducer that the settings describe, if they describe any.
std::vector<Source> transducer_sources(const TransducerSettings &settings, SurveyTable table, int dim);

/// Throws an InputError if a transducer extends beyond the domain, and warns if one lies on a wall.
void confine_transducers(const Survey &survey, const Settings &settings, const Box &domain,
                         std::ostream *log);
} // namespace lsweeps
