#pragma once

#include <lsweeps/base/job.h>

namespace lsweeps
{
/// The coordinates of a parameter, which must be `dim` or none.
std::optional<Point> stated_point(const std::vector<double> &coordinates, const std::string &parameter,
                                  int dim);

/// One for each shot of the `table`, or for the one transducer of the settings if that is empty.
std::vector<Source> transducer_sources(const TransducerSettings &settings, SurveyTable table, int dim);

/// Refuses one that leaves the domain, and warns of one on a wall.
void confine_transducers(const Survey &survey, const Settings &settings, const Box &domain,
                         std::ostream *log);
} // namespace lsweeps
