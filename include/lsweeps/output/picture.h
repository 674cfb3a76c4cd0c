#pragma once

#include <lsweeps/base/types.h>

#include <filesystem>
#include <string>

namespace lsweeps
{
class Simulation;

/// One rectangular image in a picture. Its arrays hold one sample per pixel, row by row from the top, with
/// NaN outside the mesh.
struct Panel
{
  std::string title;
  /// The labels of the horizontal and the vertical axis. `pixels`, `lower` and `upper` have the same order.
  std::array<std::string, 2> axis_labels;
  std::array<int, 2> pixels{};
  std::array<double, 2> lower{};
  std::array<double, 2> upper{};
  /// The wave speed, or another quantity that is drawn in its place. It is empty in a picture of the field
  /// alone.
  std::vector<double> speed;
  /// The real field. It is empty in a picture of the medium alone.
  std::vector<double> field;
  std::vector<std::array<double, 2>> sources;
  std::vector<std::array<double, 2>> receivers;
  /// For each axis, the coordinates at which a line is drawn across it, such as the cuts between patches.
  std::array<std::vector<double>, 2> lines;
  /// For each column of pixels, the depths at which the ground's faces cross it. It may be empty.
  std::vector<std::vector<double>> faces = {};
  /// Whether the lowest values of `speed` get the brightest colours, as is usual for a transmission loss.
  bool is_reversed = false;
  /// Points that are drawn as single pixels: those of the bone's outline, and those of the transducers.
  std::vector<std::array<double, 2>> outline = {};
  std::vector<std::array<double, 2>> transducers = {};
};

/// The grid of pixels on a plane through the domain, with `pixels` pixels along the domain's longest side. In
/// 3D the plane is normal to the axis `normal`, at the coordinate `position`; in 2D `normal` is 2.
struct PixelPlane
{
  PixelPlane(const Box &domain, int dim, int normal, double position, int pixels);

  std::array<double, 2> project(const Point &point) const { return {point[axes[0]], point[axes[1]]}; }

  /// Gives the panel `empty` the faces of the ground, if this plane is vertical.
  void add_ground(const Simulation &simulation, int dim);

  std::array<int, 2> axes;
  /// The pixels' centres.
  Lattice lattice;
  /// A panel with this plane's title, axes and size, but without a field.
  Panel empty;
};

/// Returns about `wanted` round numbers between `lower` and `upper`, for the ticks of an axis.
std::vector<double> ticks(double lower, double upper, double wanted);

/// Writes a PNG file with the panels in `columns` columns, their axes and the colour bars. Each field is
/// drawn in red and blue over its wave speed in grey. In panels without a field, `speed` is drawn in colour
/// and may be any quantity. `label` names the colour bar of `speed` or, in panels without it, that of the
/// field.
void draw_picture(const std::string &title, const std::vector<Panel> &panels, int columns,
                  const std::filesystem::path &path, const std::string &label = "wave speed (m/s)");
} // namespace lsweeps
