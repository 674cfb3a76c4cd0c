#include <lsweeps/base/strings.h>
#include <lsweeps/output/field_picture.h>

namespace lsweeps
{
namespace
{
/// Pixel centres. Pixels are square, unless that would make a side too thin to read.
Lattice pixel_lattice(const Box &domain, const std::array<int, 2> &axes, int normal, double position,
                      int pixels)
{
  Lattice lattice;
  lattice.origin[normal] = position;
  for (const int axis : axes)
  {
    lattice.shape[axis] = std::max(pixels / 5, int(pixels * domain.extent(axis) / domain.longest_extent()));
    lattice.spacing[axis] = domain.extent(axis) / lattice.shape[axis];
    lattice.origin[axis] = domain.lower[axis] + lattice.spacing[axis] / 2;
  }
  return lattice;
}

std::vector<double> real_parts(const std::vector<Complex> &values)
{
  std::vector<double> parts(values.size());
  std::transform(values.begin(), values.end(), parts.begin(), [](Complex value) { return value.real(); });
  return parts;
}
} // namespace

Slice::Slice(const Field &field, int normal, double position, int pixels)
    : position(position), axes{normal == 0 ? 1 : 0, normal == 2 ? 1 : 2},
      lattice(pixel_lattice(field.domain(), axes, normal, position, pixels))
{
  const int dim = field.dimension();
  for (int k = 0; k < 2; ++k)
  {
    empty.axis_names[k] = axis_name(axes[k], dim);
    empty.pixels[k] = lattice.shape[axes[k]];
    empty.lower[k] = field.domain().lower[axes[k]];
    empty.upper[k] = field.domain().upper[axes[k]];
  }
  empty.title = dim == 3 ? text(axis_name(normal, dim), " = ", rounded(position, 6), " m") : "";
  empty.speed = real_parts(field.on(lattice, Field::Quantity::wave_speed));
}

Panel Slice::panel(const Field &field, Field::Quantity quantity, const std::vector<Point> &sources) const
{
  Panel result = empty;
  result.field = real_parts(field.on(lattice, quantity));
  for (const Point &source : sources)
    if (source[3 - axes[0] - axes[1]] == position)
      result.sources.push_back({source[axes[0]], source[axes[1]]});
  return result;
}

void FieldPictures::write(const Field &field, const std::vector<Point> &sources, const std::string &title,
                          const std::filesystem::path &path)
{
  const Box &domain = field.domain();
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
} // namespace lsweeps
