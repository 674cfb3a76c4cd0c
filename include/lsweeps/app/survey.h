#pragma once

#include <lsweeps/app/parameter_table.h>
#include <lsweeps/base/communicator.h>
#include <lsweeps/base/log.h>

namespace lsweeps
{
/// The solves at each frequency, and where their fields are reported.
struct Survey
{
  /// Collective. Reads the tables, and refuses points outside the domain.
  Survey(const Job &job, const Box &domain, const Communicator &comm, const Log &log);

  std::vector<Source> sources;
  std::vector<Point> receivers;
  /// Unit vectors; none without a plane wave.
  std::vector<Point> far_field_directions;
  double far_field_step;
};
} // namespace lsweeps
