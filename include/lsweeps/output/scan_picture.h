#pragma once

#include <lsweeps/api/field.h>
#include <lsweeps/api/scan.h>
#include <lsweeps/base/communicator.h>
#include <lsweeps/output/picture.h>

#include <filesystem>

namespace lsweeps
{
/// Draws a scan upright, in the coronal, the sagittal and the axial plane through a point, with the outline
/// of the bone and the shapes of the transducers. Surveys are given in the frame, and that point in the
/// scanner's coordinates. It refers to its arguments.
class ScanPictures
{
public:
  ScanPictures(const Scan &scan, const Placement &placement) : scan(scan), placement(placement) {}

  /// Draws the wave speed, with the sources and the receivers of a survey. The call is not collective.
  void draw_model(const Survey &survey, const Point &through, const std::filesystem::path &path) const;
  /// Draws the amplitude of a field, which is blank outside the domain. The call is collective.
  void draw_amplitude(const Field &field, const Source &source, const Point &through,
                      const std::string &title, const Communicator &comm,
                      const std::filesystem::path &path) const;

private:
  /// Returns a plane whose rows of pixels run downwards.
  PixelPlane plane(int normal, const Point &through) const;
  /// Returns its panel, with the wave speed, the bone's outline and the sources.
  Panel panel(const PixelPlane &plane, Span<const Source> sources) const;

  const Scan &scan;
  const Placement &placement;
};
} // namespace lsweeps
