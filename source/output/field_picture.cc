#include <lsweeps/base/strings.h>
#include <lsweeps/output/field_picture.h>

namespace lsweeps
{
namespace
{
std::vector<double> real_parts(const std::vector<Complex> &values)
{
  std::vector<double> parts(values.size());
  std::transform(values.begin(), values.end(), parts.begin(), [](Complex value) { return value.real(); });
  return parts;
}

/// With both sides of an axis, unless that would waste half of a long picture.
Box shown_part(const Field &field)
{
  Box box = field.domain();
  if (field.is_axisymmetric() && (field.has_plane_wave() || box.extent(0) < box.extent(1)))
    box.lower[0] = -box.upper[0];
  return box;
}
} // namespace

Slice::Slice(const Field &field, int normal, double position, int pixels)
    : position(position), plane(shown_part(field), field.dimension(), normal, position, pixels)
{
  plane.empty.speed = real_parts(field.on(plane.lattice, Field::Quantity::wave_speed));
}

Panel Slice::panel(const Field &field, Field::Quantity quantity, const std::vector<Point> &sources) const
{
  Panel result = plane.empty;
  result.field = real_parts(field.on(plane.lattice, quantity));
  for (const Point &source : sources)
    if (source[3 - plane.axes[0] - plane.axes[1]] == position)
      result.sources.push_back(plane.project(source));
  return result;
}

void FieldPictures::write(const Field &field, const std::vector<Point> &sources, const std::string &title,
                          const std::filesystem::path &path)
{
  const Box domain = shown_part(field);
  const bool is_3d = field.dimension() == 3;
  const bool is_wide = domain.extent(0) > 1.5 * domain.extent(1);
  const Point through = sources.empty() ? domain.centre() : sources[0];
  const std::vector<int> normals = is_3d ? std::vector{1, 0, 2} : std::vector{2};
  std::vector<Panel> panels;
  for (const bool with_incident : {true, false})
    for (const int normal : normals)
      if (with_incident || field.has_plane_wave())
      {
        if (!slices[normal] || slices[normal]->position != through[normal])
          slices[normal].emplace(field, normal, through[normal],
                                 is_3d                    ? 380
                                 : is_wide                ? 1200
                                 : field.has_plane_wave() ? 560
                                                          : 800);
        Panel &panel = panels.emplace_back(slices[normal]->panel(
            field, with_incident ? Field::Quantity::total : Field::Quantity::scattered, sources));
        if (field.has_plane_wave())
          panel.title =
              (with_incident ? "total field" : "scattered field") + (is_3d ? ", " + panel.title : "");
      }
  comm.on_root([&] { draw_picture(title, panels, is_3d ? 3 : is_wide ? 1 : 2, path); });
}

void FieldPictures::write_amplitude(const Field &field, const Point &through, std::optional<double> reference,
                                    const std::string &title, const std::filesystem::path &path) const
{
  constexpr double decibels_shown = 50;
  const Box domain = shown_part(field);
  const bool is_3d = field.dimension() == 3;
  std::vector<Panel> panels;
  std::vector<double> finite;
  for (const int normal : is_3d ? std::vector{1, 0, 2} : std::vector{2})
  {
    const PixelPlane plane(domain, field.dimension(), normal, through[normal],
                           is_3d                                       ? 380
                           : domain.extent(0) > 1.5 * domain.extent(1) ? 1200
                                                                       : 700);
    Panel &panel = panels.emplace_back(plane.empty);
    for (const Complex value : field.on(plane.lattice))
    {
      panel.speed.push_back(reference
                                ? 20 * std::log10((std::abs(value) + 1e-300) / std::sqrt(2.) / *reference)
                                : std::abs(value));
      if (std::isfinite(panel.speed.back()))
        finite.push_back(panel.speed.back());
    }
  }
  comm.on_root(
      [&]
      {
        // The peak at a point source would take most of the colours.
        if (reference && !finite.empty())
        {
          const auto loud = finite.begin() + std::ptrdiff_t(.998 * double(finite.size()));
          std::nth_element(finite.begin(), loud, finite.end());
          for (Panel &panel : panels)
            for (double &level : panel.speed)
              level = std::clamp(level, *loud - decibels_shown, *loud);
        }
        draw_picture(title, panels, 3, path,
                     reference ? text("level (dB over ", rounded(1e6 * *reference), " uPa)")
                               : "amplitude (Pa)");
      });
}
} // namespace lsweeps
