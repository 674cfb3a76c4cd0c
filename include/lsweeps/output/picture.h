#pragma once

#include <lsweeps/base/types.h>

#include <filesystem>
#include <string>

namespace lsweeps
{
/// A rectangle of the domain, one sample per pixel, row by row from the top. Outside the mesh the samples are
/// NaN.
struct Panel
{
  std::string title;
  /// Across, and down.
  std::array<std::string, 2> axis_labels;
  std::array<int, 2> pixels{};
  std::array<double, 2> lower{};
  std::array<double, 2> upper{};
  /// None in a picture of the field alone.
  std::vector<double> speed;
  /// None in a picture of the medium alone.
  std::vector<double> field;
  std::vector<std::array<double, 2>> sources;
  std::vector<std::array<double, 2>> receivers;
  /// Positions of lines across each axis, such as cuts.
  std::array<std::vector<double>, 2> lines;
};

/// The pixels of a plane of the domain. In 3D it lies across `normal` at `position`. Its longer side has
/// `pixels`.
struct PixelPlane
{
  PixelPlane(const Box &domain, int dim, int normal, double position, int pixels);

  std::array<double, 2> project(const Point &point) const { return {point[axes[0]], point[axes[1]]}; }

  std::array<int, 2> axes;
  /// The pixels' centres.
  Lattice lattice;
  /// With its frame, and no samples.
  Panel empty;
};

/// Round numbers between two ends, about `wanted` of them.
std::vector<double> ticks(double lower, double upper, double wanted);

/// Draws each field in red and blue over its wave speed in grey, with axes and two colour bars, as a PNG.
/// Without a field the speed is in colour, and may be any property that `label` names. Without a speed it
/// names the field.
void draw_picture(const std::string &title, const std::vector<Panel> &panels, int columns,
                  const std::filesystem::path &path, const std::string &label = "wave speed (m/s)");
} // namespace lsweeps
