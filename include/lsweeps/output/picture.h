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
  std::array<char, 2> axis_names{};
  std::array<int, 2> pixels{};
  std::array<double, 2> lower{};
  std::array<double, 2> upper{};
  std::vector<double> speed;
  std::vector<double> field;
  std::vector<std::array<double, 2>> sources;
  /// Positions of lines across each axis, such as cuts.
  std::array<std::vector<double>, 2> lines;
};

/// Draws each field in red and blue over its wave speed in grey, with axes and two colour bars, as a PNG.
void draw_picture(const std::string &title, const std::vector<Panel> &panels, int columns,
                  const std::filesystem::path &path);
} // namespace lsweeps
