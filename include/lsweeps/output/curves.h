#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <vector>

namespace lsweeps
{
struct Curve
{
  std::string name;
  /// The (x, y) points of the curve. A point that is not finite leaves a gap.
  std::vector<std::array<double, 2>> points;
};

struct Plot
{
  static constexpr std::size_t most_curves = 6;

  std::array<std::string, 2> axis_labels;
  std::vector<Curve> curves;
  /// Whether the vertical axis increases downwards, as is usual for a transmission loss.
  bool grows_downwards = false;

  /// Writes a PNG file of the first `most_curves` curves. It writes nothing unless they have at least two
  /// finite points with different x.
  void draw(const std::filesystem::path &path) const;
};
} // namespace lsweeps
