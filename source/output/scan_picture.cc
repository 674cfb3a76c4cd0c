#include <lsweeps/api/arrays.h>
#include <lsweeps/formats/resampling.h>
#include <lsweeps/output/scan_picture.h>

namespace lsweeps
{
namespace
{
constexpr std::array normals{1, 0, 2};
constexpr int longest_side = 420;
} // namespace

PixelPlane ScanPictures::plane(int normal, const Point &through) const
{
  Box shown = placement.to_scanner.bounds_of(placement.box);
  shown.extend(scan.voxels.bounds().lower);
  shown.extend(scan.voxels.bounds().upper);
  PixelPlane own(shown, 3, normal, through[normal], longest_side);
  const int up = own.axes[1];
  own.lattice.origin[up] = own.lattice.box().upper[up];
  own.lattice.spacing[up] *= -1;
  std::swap(own.empty.lower[1], own.empty.upper[1]);
  return own;
}

Panel ScanPictures::panel(const PixelPlane &plane, Span<const Source> sources) const
{
  Panel result = plane.empty;
  const Voxels pixels = Voxels::of(plane.lattice);
  const std::vector<float> speeds =
      values_at(pixels, scan.voxels, scan.properties.at(MediumProperty::wave_speed), Scan::water_speed);
  result.speed.assign(speeds.begin(), speeds.end());
  const std::size_t width = result.pixels[0];
  const auto is_bone = [&](std::size_t i) { return speeds[i] >= Scan::bone_from; };
  for (std::size_t i = width; i < speeds.size(); ++i)
    if (is_bone(i) != is_bone(i - width) || (i % width > 0 && is_bone(i) != is_bone(i - 1)))
      result.outline.push_back(plane.project(pixels.centre(i)));
  for (const Source &source : sources)
  {
    for (const Point &point : source.points)
      result.sources.push_back(plane.project(placement.to_scanner(point)));
    for (const Transducer &transducer : source.transducers)
      for (const Point &point : outline_of(transducer, 3, Geometry::cartesian))
        result.transducers.push_back(plane.project(placement.to_scanner(point)));
  }
  return result;
}

void ScanPictures::draw_model(const Survey &survey, const Point &through,
                              const std::filesystem::path &path) const
{
  std::vector<Panel> panels;
  for (const int normal : normals)
  {
    const PixelPlane own = plane(normal, through);
    panels.push_back(panel(own, survey.sources));
    for (const Point &point : survey.receivers)
      panels.back().receivers.push_back(own.project(placement.to_scanner(point)));
  }
  draw_picture("The wave speed of the scan, with the bone's outline and the transducers", panels, 3, path);
}

void ScanPictures::draw_amplitude(const Field &field, const Source &source, const Point &through,
                                  const std::string &title, const Communicator &comm,
                                  const std::filesystem::path &path) const
{
  std::vector<Panel> panels;
  for (const int normal : normals)
  {
    const PixelPlane own = plane(normal, through);
    const std::vector<Complex> values = field.on_voxels(placement.in_frame(Voxels::of(own.lattice)));
    if (!comm.is_root())
      continue;
    panels.push_back(panel(own, {&source, 1}));
    std::transform(values.begin(), values.end(), panels.back().speed.begin(),
                   [](Complex value) { return std::abs(value); });
  }
  comm.on_root([&] { draw_picture(title, panels, 3, path, "amplitude (Pa)"); });
}
} // namespace lsweeps
