#include <lsweeps/api/simulation.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/base/tensor.h>
#include <lsweeps/output/canvas.h>
#include <lsweeps/output/picture.h>

namespace lsweeps
{
namespace
{
Colour mix(const Colour &a, const Colour &b, double t)
{
  return a + t * (b - a);
}

/// Slow is light and fast is dark; `t` runs from 0 to 1.
Colour speed_colour(double t)
{
  return mix({.99, .99, .98}, {.5, .5, .52}, t);
}

/// From dark blue through green to yellow.
Colour medium_colour(double t)
{
  const std::array<Colour, 4> stops{{{.2, .13, .42}, {.16, .45, .58}, {.3, .74, .46}, {.98, .92, .4}}};
  const int stop = std::clamp(int(3 * t), 0, 2);
  return mix(stops[stop], stops[stop + 1], std::clamp(3 * t - stop, 0., 1.));
}

/// A field of `t` between -1 and 1, over a background.
Colour field_colour(double t, const Colour &background)
{
  return mix(background, t > 0 ? Colour{.75, .06, .1} : Colour{.05, .25, .7},
             .92 * std::min(1., std::abs(t)));
}

template <typename ColourAt>
void framed_image(Canvas &canvas, int left, int top, int width, int height, const ColourAt &colour_at)
{
  for (int y = -1; y <= height; ++y)
    for (int x = -1; x <= width; ++x)
      canvas.set(left + x, top + y,
                 x < 0 || y < 0 || x == width || y == height ? Canvas::ink : colour_at(x, y));
}

template <typename ColourOf>
void colour_bar(Canvas &canvas, const std::string &label, int left, int top, int width, double lower,
                double upper, const ColourOf &colour_of)
{
  framed_image(canvas, left, top, width, 12, [&](int x, int) { return colour_of(x / (width - 1.)); });
  for (const double value : ticks(lower, upper, width / 85.))
  {
    const double x = left + width * (upper > lower ? (value - lower) / (upper - lower) : .5);
    canvas.line(x, top + 12, 0, 4);
    canvas.write(rounded(value, 4), x, top + 26, .5, 12);
  }
  canvas.write(label, left + width / 2., top - 12, .5);
}

struct Scales
{
  double slowest = infinity;
  double fastest = -infinity;
  double amplitude = 1;
};

Scales find_scales(const std::vector<Panel> &panels)
{
  Scales scales;
  std::vector<double> sizes;
  for (const Panel &panel : panels)
    for (std::size_t i = 0; i < std::max(panel.speed.size(), panel.field.size()); ++i)
      if (const double speed = panel.speed.empty() ? 0 : panel.speed[i];
          std::isfinite(speed) && (panel.field.empty() || std::isfinite(panel.field[i])))
      {
        scales.slowest = std::min(scales.slowest, speed);
        scales.fastest = std::max(scales.fastest, speed);
        if (i % 7 == 0 && !panel.field.empty() && panel.field[i] != 0)
          sizes.push_back(std::abs(panel.field[i]));
      }
  // The peak at a source would leave the rest pale, so the strongest samples saturate.
  if (!sizes.empty())
  {
    const auto strong = sizes.begin() + std::ptrdiff_t(.985 * double(sizes.size()));
    std::nth_element(sizes.begin(), strong, sizes.end());
    scales.amplitude = *strong;
  }
  if (!(scales.fastest - scales.slowest > 1e-5 * std::abs(scales.slowest)))
    scales.slowest = scales.fastest;
  return scales;
}

void draw_panel(Canvas &canvas, const Panel &panel, const Scales &scales, int left, int top)
{
  const int width = panel.pixels[0];
  const int height = panel.pixels[1];
  framed_image(canvas, left, top, width, height,
               [&](int x, int y)
               {
                 const std::size_t i = std::size_t(y) * width + x;
                 if (panel.speed.empty())
                   return field_colour(panel.field[i] / scales.amplitude, speed_colour(0));
                 const double shade = scales.fastest > scales.slowest ? (panel.speed[i] - scales.slowest) /
                                                                            (scales.fastest - scales.slowest)
                                                                      : 0;
                 if (panel.field.empty())
                   return std::isfinite(panel.speed[i]) ? medium_colour(panel.is_reversed ? 1 - shade : shade)
                                                        : Colour{1, 1, 1};
                 return std::isfinite(panel.field[i] + panel.speed[i])
                            ? field_colour(panel.field[i] / scales.amplitude, speed_colour(shade))
                            : Colour{.2, .2, .22};
               });
  const auto x_of = [&](double value)
  { return left + width * (value - panel.lower[0]) / (panel.upper[0] - panel.lower[0]); };
  const auto y_of = [&](double value)
  { return top + height * (value - panel.lower[1]) / (panel.upper[1] - panel.lower[1]); };
  for (const double value : ticks(panel.lower[0], panel.upper[0], width / 100.))
  {
    canvas.line(x_of(value), top + height, 0, 4);
    canvas.write(rounded(value, 7), x_of(value), top + height + 15, .5, 12);
  }
  for (const double value : ticks(std::min(panel.lower[1], panel.upper[1]),
                                  std::max(panel.lower[1], panel.upper[1]), height / 70.))
  {
    canvas.line(left - 1, y_of(value), -4, 0);
    canvas.write(rounded(value, 7), left - 8, y_of(value), 1, 12);
  }
  for (const double value : panel.lines[0])
    canvas.line(x_of(value), top, 0, height);
  for (const double value : panel.lines[1])
    canvas.line(left, y_of(value), width, 0);
  for (int x = 0; x < count(panel.faces); ++x)
    for (std::size_t face = 0; face < panel.faces[x].size(); ++face)
    {
      // A steep face is joined to the column before.
      const std::vector<double> &before = panel.faces[std::max(x - 1, 0)];
      const double own = y_of(panel.faces[x][face]);
      const double last = face < before.size() ? y_of(before[face]) : own;
      for (int y = std::max(top, int(std::min(own, last)));
           y <= std::min(top + height - 1, int(std::max(own, last)) + 1); ++y)
        canvas.paint(left + x, y, panel.field.empty() ? Colour{1, .45, .1} : Canvas::ink);
    }
  for (const auto &[points, colour] :
       {std::pair(&panel.outline, Colour{1, .45, .1}), {&panel.transducers, Colour{.9, 0, .3}}})
    for (const auto &[x, y] : *points)
      if (const double column = x_of(x), row = y_of(y);
          column >= left && column < left + width && row >= top && row < top + height)
        canvas.paint(int(column), int(row), colour);
  // One that lies outside shows in the margin.
  const auto near = [](double pixel, int first, int size)
  { return std::clamp(pixel, first - 20., first + size + 20.); };
  for (const auto &[x, y] : panel.receivers)
    canvas.triangle(near(x_of(x), left, width), near(y_of(y), top, height));
  for (const auto &[x, y] : panel.sources)
    canvas.marker(near(x_of(x), left, width), near(y_of(y), top, height));
  canvas.write(panel.axis_labels[0], left + width / 2., top + height + 33, .5);
  canvas.write(panel.axis_labels[1], left - 20, top - 16, .5);
  canvas.write(panel.title, left + width / 2., top - 12, .5);
}
} // namespace

std::vector<double> ticks(double lower, double upper, double wanted)
{
  if (!(upper - lower > 1e-6 * std::abs(upper)))
    return {lower};
  const double rough = (upper - lower) / std::max(2., wanted);
  const double decade = std::pow(10., std::floor(std::log10(rough)));
  const double step = decade * (rough > 7 * decade     ? 10
                                : rough > 3 * decade   ? 5
                                : rough > 1.4 * decade ? 2
                                                       : 1);
  std::vector<double> values;
  for (auto i = std::llround(std::ceil(lower / step - 1e-6)); double(i) * step <= upper + 1e-6 * step; ++i)
    values.push_back(double(i) * step);
  return values;
}

PixelPlane::PixelPlane(const Box &domain, int dim, int normal, double position, int pixels)
    : axes{normal == 0 ? 1 : 0, normal == 2 ? 1 : 2}
{
  lattice.origin[normal] = position;
  for (int k = 0; k < 2; ++k)
  {
    // Pixels are square, unless that would make a side too thin to read.
    const int axis = axes[k];
    empty.pixels[k] = lattice.shape[axis] =
        std::max(pixels / 5, int(pixels * domain.extent(axis) / domain.longest_extent()));
    lattice.spacing[axis] = domain.extent(axis) / lattice.shape[axis];
    lattice.origin[axis] = domain.lower[axis] + lattice.spacing[axis] / 2;
    empty.axis_labels[k] = text(axis_name(axis, dim), " (m)");
    empty.lower[k] = domain.lower[axis];
    empty.upper[k] = domain.upper[axis];
  }
  empty.title = dim == 3 ? text(axis_name(normal, dim), " = ", rounded(position, 6), " m") : "";
}

void PixelPlane::add_ground(const Simulation &simulation, int dim)
{
  for (int x = 0; x < empty.pixels[0] && axes[1] == dim - 1; ++x)
  {
    MultiIndex pixel{};
    pixel[axes[0]] = x;
    empty.faces.push_back(simulation.depths_of_ground(lattice.point(pixel)));
  }
}

void draw_picture(const std::string &title, const std::vector<Panel> &panels, int columns,
                  const std::filesystem::path &path, const std::string &label)
{
  constexpr int left_margin = 70;
  constexpr int top_margin = 28;
  constexpr int bottom_margin = 44;
  std::vector<std::array<int, 2>> corners;
  int width = 640;
  int height = 30;
  for (int first = 0; first < count(panels); first += columns)
  {
    int x = 0;
    int tallest = 0;
    for (int i = first; i < std::min(first + columns, count(panels)); ++i)
    {
      corners.push_back({x + left_margin, height + top_margin});
      x += left_margin + panels[i].pixels[0];
      tallest = std::max(tallest, panels[i].pixels[1]);
    }
    width = std::max(width, x + 30);
    height += top_margin + tallest + bottom_margin;
  }

  Canvas canvas(width, height + 70);
  const Scales scales = find_scales(panels);
  canvas.write(title, (width + left_margin - 30) / 2., 20, .5, 16);
  for (std::size_t i = 0; i < panels.size(); ++i)
    draw_panel(canvas, panels[i], scales, corners[i][0], corners[i][1]);
  const int bar = (width - left_margin - 30) * 2 / 5;
  const double range = scales.fastest > scales.slowest ? 1 : 0;
  const bool has_field = !panels[0].field.empty();
  const bool has_speed = !panels[0].speed.empty();
  if (has_speed)
    colour_bar(canvas, label, left_margin, height + 26, bar, scales.slowest, scales.fastest,
               [&](double t)
               {
                 return has_field ? speed_colour(range * t)
                                  : medium_colour(panels[0].is_reversed ? 1 - range * t : range * t);
               });
  if (has_field)
    colour_bar(canvas, has_speed ? "real part of the field" : label, width - 30 - bar, height + 26, bar,
               -scales.amplitude, scales.amplitude,
               [](double t) { return field_colour(2 * t - 1, speed_colour(0)); });
  canvas.save(path);
}
} // namespace lsweeps
