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
  /// Those that are not finite leave a gap.
  std::vector<std::array<double, 2>> points;
};

struct Plot
{
  static constexpr std::size_t most_curves = 6;

  std::array<std::string, 2> axis_labels;
  std::vector<Curve> curves;
  /// As a loss is drawn.
  bool grows_downwards = false;

  /// As a PNG, with its first curves; nothing if they have fewer than two points.
  void draw(const std::filesystem::path &path) const;
};
} // namespace lsweeps
