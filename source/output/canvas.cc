#include <lsweeps/base/errors.h>
#include <lsweeps/base/whole_file.h>
#include <lsweeps/output/canvas.h>

#include <zlib.h>

namespace lsweeps
{
namespace
{
std::string big_endian(std::uint32_t value)
{
  return {char(value >> 24), char(value >> 16), char(value >> 8), char(value)};
}

std::string png_chunk(const std::string &type, const std::string &data)
{
  const std::string body = type + data;
  return big_endian(data.size()) + body +
         big_endian(crc32_z(0, reinterpret_cast<const Bytef *>(body.data()), body.size()));
}

/// A search for runs alone is several times as fast as zlib's usual one, and filtered rows pack about as
/// well.
std::string deflated(std::vector<Bytef> bytes)
{
  constexpr int memory_level = 8;
  z_stream stream{};
  if (deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, MAX_WBITS, memory_level, Z_RLE) != Z_OK)
    throw RunError("cannot compress the picture.");
  std::string result(deflateBound(&stream, bytes.size()), '\0');
  stream.next_in = bytes.data();
  stream.avail_in = uInt(bytes.size());
  stream.next_out = reinterpret_cast<Bytef *>(result.data());
  stream.avail_out = uInt(result.size());
  const int status = deflate(&stream, Z_FINISH);
  result.resize(stream.total_out);
  if (deflateEnd(&stream) != Z_OK || status != Z_STREAM_END)
    throw RunError("cannot compress the picture.");
  return result;
}
} // namespace

void Canvas::paint(int x, int y, const Colour &colour, double cover)
{
  if (x < 0 || x >= width || y < 0 || y >= height || !(cover > 0))
    return;
  std::uint32_t &pixel = pixels[std::size_t(y) * width + x];
  std::uint32_t mixed = 0;
  for (int channel = 0; channel < 3; ++channel)
  {
    const double old = pixel >> (16 - 8 * channel) & 255;
    mixed = mixed << 8 | std::uint32_t(old + std::min(cover, 1.) * (255 * colour[channel] - old));
  }
  pixel = mixed;
}

void Canvas::line(double x, double y, int dx, int dy)
{
  for (int j = std::min(dy, 0); j <= std::max(dy, 0); ++j)
    for (int i = std::min(dx, 0); i <= std::max(dx, 0); ++i)
      paint(int(x) + i, int(y) + j, ink);
}

void Canvas::marker(double x, double y)
{
  constexpr int radius = 5;
  for (int j = int(y) - radius - 1; j <= y + radius; ++j)
    for (int i = int(x) - radius - 1; i <= x + radius; ++i)
    {
      const double inside = radius + .5 - std::hypot(i + .5 - x, j + .5 - y);
      paint(i, j, ink, inside);
      paint(i, j, {1, .85, .1}, inside - 1);
    }
}

void Canvas::triangle(double x, double y)
{
  constexpr int height = 9;
  for (int j = 0; j < height; ++j)
    for (int half = (height - j) / 2, i = -half; i <= half; ++i)
      paint(int(x) + i, int(y) - height / 2 + j, j == 0 || std::abs(i) == half ? ink : Colour{.95, .2, .15});
}

void Canvas::save(const std::filesystem::path &path) const
{
  // Filter 1 stores each byte less that of the pixel to its left.
  std::vector<Bytef> rows(3 * pixels.size() + height);
  Bytef *next = rows.data();
  for (auto row = pixels.begin(); row != pixels.end(); row += width)
  {
    *next++ = 1;
    std::uint32_t left = 0;
    std::for_each(row, row + width,
                  [&](std::uint32_t pixel)
                  {
                    *next++ = Bytef((pixel >> 16) - (left >> 16));
                    *next++ = Bytef((pixel >> 8) - (left >> 8));
                    *next++ = Bytef(pixel - left);
                    left = pixel;
                  });
  }
  const std::string eight_bit_rgb{8, 2, 0, 0, 0};
  write_whole_file(path, "\x89PNG\r\n\x1a\n" +
                             png_chunk("IHDR", big_endian(width) + big_endian(height) + eight_bit_rgb) +
                             png_chunk("IDAT", deflated(std::move(rows))) + png_chunk("IEND", ""));
}
} // namespace lsweeps
