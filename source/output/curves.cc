#include <lsweeps/base/strings.h>
#include <lsweeps/base/tensor.h>
#include <lsweeps/output/canvas.h>
#include <lsweeps/output/curves.h>
#include <lsweeps/output/picture.h>

namespace lsweeps
{
namespace
{
constexpr std::array<Colour, Plot::most_curves> curve_colours{
    {{0, .35, .7}, {.84, .37, 0}, {0, .6, .45}, {.8, .4, .65}, {.9, .62, 0}, {.3, .3, .3}}};

void stroke(Canvas &canvas, const Point &from, const Point &to, const Colour &colour)
{
  const int steps = int(length(to - from)) + 1;
  for (int step = 0; step <= steps; ++step)
  {
    const Point at = from + double(step) / steps * (to - from);
    for (int y = int(at[1]) - 1; y <= int(at[1]) + 1; ++y)
      for (int x = int(at[0]) - 1; x <= int(at[0]) + 1; ++x)
        canvas.paint(x, y, colour, 1.2 - std::hypot(x + .5 - at[0], y + .5 - at[1]));
  }
}
} // namespace

void Plot::draw(const std::filesystem::path &path) const
{
  constexpr int left = 80;
  constexpr int top = 40;
  constexpr int width = 760;
  constexpr int height = 380;
  const Span<const Curve> shown = Span<const Curve>(curves).part(0, std::min(curves.size(), most_curves));
  Box range;
  for (const Curve &curve : shown)
    for (const auto &[x, y] : curve.points)
      if (std::isfinite(x + y))
        range.extend({x, y, 0});
  if (!(range.extent(0) > 0))
    return;
  const double margin = range.extent(1) > 0 ? range.extent(1) / 20 : 1;
  range.lower[1] -= margin;
  range.upper[1] += margin;
  const auto pixel = [&](double x, double y)
  {
    const double share = (y - range.lower[1]) / range.extent(1);
    return Point{left + width * (x - range.lower[0]) / range.extent(0),
                 top + height * (grows_downwards ? share : 1 - share), 0};
  };

  Canvas canvas(left + width + 200, top + height + 50);
  canvas.line(left, top, 0, height);
  canvas.line(left, top + height, width, 0);
  for (const double x : ticks(range.lower[0], range.upper[0], width / 100.))
  {
    canvas.line(pixel(x, 0)[0], top + height, 0, 4);
    canvas.write(rounded(x, 7), pixel(x, 0)[0], top + height + 15, .5, 12);
  }
  for (const double y : ticks(range.lower[1], range.upper[1], height / 60.))
  {
    for (int x = left + 1; x < left + width; ++x)
      canvas.paint(x, int(pixel(0, y)[1]), Canvas::ink, .12);
    canvas.write(rounded(y, 7), left - 8, pixel(0, y)[1], 1, 12);
  }
  canvas.write(axis_labels[0], left + width / 2., top + height + 35, .5);
  canvas.write(axis_labels[1], left - 40, top - 20, 0);
  for (std::size_t number = 0; number < shown.size(); ++number)
  {
    const std::vector<std::array<double, 2>> &points = shown[number].points;
    for (std::size_t i = 1; i < points.size(); ++i)
      if (std::isfinite(points[i - 1][0] + points[i - 1][1] + points[i][0] + points[i][1]))
        stroke(canvas, pixel(points[i - 1][0], points[i - 1][1]), pixel(points[i][0], points[i][1]),
               curve_colours[number]);
    const double row = top + 10 + 20. * double(number);
    stroke(canvas, {left + width + 12, row, 0}, {left + width + 28, row, 0}, curve_colours[number]);
    canvas.write(shown[number].name, left + width + 34, row, 0, 12);
  }
  canvas.save(path);
}
} // namespace lsweeps
