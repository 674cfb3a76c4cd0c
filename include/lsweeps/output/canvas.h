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

/// An image to draw on, which is white at first. Coordinates are in pixels from the top left corner.
class Canvas
{
public:
  static constexpr Colour ink{.1, .1, .1};

  Canvas(int width, int height) : width(width), height(height), pixels(std::size_t(width) * height, 0xffffff)
  {
  }

  /// Returns whether write() draws anything. Text needs cairo, which is an optional dependency.
  static bool draws_text();
  /// Draws a line of text, centred vertically on `y`. `align` is 0 for text that starts at `x`, 0.5 for text
  /// that is centred there, and 1 for text that ends there.
  void write(const std::string &words, double x, double y, double align, double size = 13);

  /// Blends `colour` into a pixel with the opacity `cover`. A pixel outside the canvas is ignored.
  void paint(int x, int y, const Colour &colour, double cover = 1);
  /// Overwrites a pixel, which must lie within the canvas.
  void set(int x, int y, const Colour &colour)
  {
    const auto byte = [&](int channel) { return std::uint32_t(int(255 * colour[channel])); };
    pixels[std::size_t(y) * width + x] = byte(0) << 16 | byte(1) << 8 | byte(2);
  }
  /// Draws a horizontal or vertical line from (x, y) to (x + dx, y + dy).
  void line(double x, double y, int dx, int dy);
  void marker(double x, double y);
  void triangle(double x, double y);
  /// Writes the image as a PNG file.
  void save(const std::filesystem::path &path) const;

private:
  int width;
  int height;
  /// The colour of each pixel as 0xRRGGBB, row by row from the top.
  std::vector<std::uint32_t> pixels;
};
} // namespace lsweeps
