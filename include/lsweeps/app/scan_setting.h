#pragma once

#include <lsweeps/api/scan.h>
#include <lsweeps/base/communicator.h>

#include <optional>

namespace lsweeps
{
/// The CT scan of a job, and the medium and the frame in which its survey is solved.
struct ScanSetting
{
  /// Returns nothing unless the job has a scan, and otherwise gives the job its medium and its domain. Throws
  /// an InputError for parameters that do not go with one. The call is collective.
  static std::optional<ScanSetting> of(Job &job, const Communicator &comm, std::ostream &stream);

  /// Returns `settings` with this medium and this domain.
  Settings applied_to(Settings settings) const;

  Scan scan;
  /// The job's survey, in the scanner's coordinates.
  Survey survey;
  Placement placement;
  MediumSettings medium;
  /// The voxels of the domain that are neither bone nor air, in the frame.
  Volume soft_parts;
};
} // namespace lsweeps
