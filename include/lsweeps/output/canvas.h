#pragma once

#include <lsweeps/base/geometry.h>

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace lsweeps
{
/// Red, green and blue, from 0 to 1.
using Colour = Point;

/// Pixels to draw on, white at first.
class Canvas
{
public:
  static constexpr Colour ink{.1, .1, .1};

  Canvas(int width, int height) : width(width), height(height), pixels(std::size_t(width) * height, 0xffffff)
  {
  }

  /// Text needs cairo, which is optional.
  static bool draws_text();
  /// Centred on `y`; `align` is 0 for text that starts at `x`, and 1 for text that ends there.
  void write(const std::string &words, double x, double y, double align, double size = 13);

  /// Lays `colour` over a pixel, if the canvas has it.
  void paint(int x, int y, const Colour &colour, double cover = 1);
  /// Replaces a pixel that the canvas has.
  void set(int x, int y, const Colour &colour)
  {
    const auto byte = [&](int channel) { return std::uint32_t(int(255 * colour[channel])); };
    pixels[std::size_t(y) * width + x] = byte(0) << 16 | byte(1) << 8 | byte(2);
  }
  /// Across or down.
  void line(double x, double y, int dx, int dy);
  void marker(double x, double y);
  void triangle(double x, double y);
  /// As a PNG.
  void save(const std::filesystem::path &path) const;

private:
  int width;
  int height;
  /// 0xRRGGBB, row by row from the top.
  std::vector<std::uint32_t> pixels;
};
} // namespace lsweeps
