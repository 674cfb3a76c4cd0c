#include <lsweeps/base/strings.h>
#include <lsweeps/output/field_picture.h>
#include <lsweeps/output/upsampling.h>

namespace lsweeps
{
namespace
{
/// A run with more pictures than this keeps their cost to a share of its own.
constexpr int few_pictures = 3;

/// Costs, in units of the time that it takes to draw and compress one pixel.
namespace in_pixels
{
/// Pictures may take so much beside the program's start, and beside each unknown of a frequency's first solve
/// with its estimate.
constexpr double allowed_for_start = 2e6;
constexpr double allowed_per_unknown = 16;
/// The parts of that for a solve without the estimate, and for each further source.
constexpr double share_without_estimate = .3;
constexpr double share_of_further_source = .1;
/// The medium is sampled at each pixel, a few times in a run.
constexpr double medium = 12;
} // namespace in_pixels

std::vector<int> normals_of(const Field &field)
{
  return field.dimension() == 3 ? std::vector{1, 0, 2} : std::vector{2};
}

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

double decibels(double square, double reference)
{
  return 10 * std::log10((square + 1e-300) / (reference * reference));
}

/// Limits levels in dB to the range that is shown. The peak at a point source would take most of the colours.
void keep_loudest(std::vector<Panel> &panels)
{
  constexpr double decibels_shown = 50;
  constexpr double shown_share = .998;
  std::vector<double> finite;
  for (const Panel &panel : panels)
    std::copy_if(panel.speed.begin(), panel.speed.end(), std::back_inserter(finite),
                 [](double level) { return std::isfinite(level); });
  if (finite.empty())
    return;
  const auto loud = finite.begin() + std::ptrdiff_t(shown_share * double(finite.size()));
  std::nth_element(finite.begin(), loud, finite.end());
  for (Panel &panel : panels)
    for (double &level : panel.speed)
      level = std::clamp(level, *loud - decibels_shown, *loud);
}

/// Where no Interfaces name the bed, takes the first jump in the wave speed of each column of pixels for it.
void find_bed(Panel &panel)
{
  constexpr double least_jump = .02;
  const std::size_t width = panel.faces.size();
  for (std::size_t i = width; i < panel.speed.size(); ++i)
    if (std::vector<double> &depths = panel.faces[i % width];
        depths.empty() && std::abs(panel.speed[i] / panel.speed[i - width] - 1) > least_jump)
      depths.push_back(panel.lower[1] + (panel.upper[1] - panel.lower[1]) * double(i - i % width) /
                                            double(panel.speed.size()));
}

bool is_wide(const Field &field)
{
  const Box domain = shown_part(field);
  return domain.extent(0) > 1.5 * domain.extent(1);
}
} // namespace

Slice::Slice(const Field &field, int normal, double position, int pixels)
    : plane(shown_part(field), field.dimension(), normal, position, pixels), position(position),
      longer_side(pixels), frequency(field.frequency())
{
  plane.empty.speed = real_parts(field.on(plane.lattice, Field::Quantity::wave_speed));
  for (const double speed : plane.empty.speed)
    if (!std::isnan(speed))
      slowest = std::min(slowest, speed), fastest = std::max(fastest, speed);
}

bool Slice::serves(const Field &field, double at, int pixels, const Communicator &comm) const
{
  // The coarser mesh of a lower frequency blurs the medium.
  constexpr double octave = 2;
  constexpr double uniform = 1.001;
  return at == position && pixels == longer_side &&
         !comm.any(field.frequency() > octave * frequency && fastest > uniform * slowest);
}

std::vector<Complex> Slice::quick_values(const Field &field, Field::Quantity quantity,
                                         const Communicator &comm) const
{
  // Cubic interpolation of a wave is then right to 1%. The longest step keeps walls and near fields sharp.
  constexpr double samples_per_wavelength = 8;
  constexpr double longest_step = 4;
  const double wavelength = comm.min(slowest) / field.frequency();
  Lattice coarse = plane.lattice;
  for (const int axis : plane.axes)
  {
    const double step =
        std::clamp(wavelength / samples_per_wavelength / coarse.spacing[axis], 1., longest_step);
    const int steps = coarse.shape[axis] - 1;
    coarse.shape[axis] = std::max(upsampling_stencil, int(std::ceil(steps / step)) + 1);
    coarse.spacing[axis] *= steps / (coarse.shape[axis] - 1.);
  }
  if (coarse.shape == plane.lattice.shape)
    return field.on(plane.lattice, quantity);
  std::optional<std::vector<Complex>> values = field.on(coarse, quantity);
  if (comm.is_root())
    values = upsampled(*values, {coarse.shape[plane.axes[0]], coarse.shape[plane.axes[1]]},
                       plane.empty.pixels, plane.empty.speed);
  return comm.any(!values) ? field.on(plane.lattice, quantity)
                           : std::move(values).value_or(std::vector<Complex>());
}

Panel Slice::panel(const std::vector<Complex> &values, const std::vector<Point> &sources) const
{
  Panel result = plane.empty;
  result.field = real_parts(values);
  for (const Point &source : sources)
    if (source[3 - plane.axes[0] - plane.axes[1]] == position)
      result.sources.push_back(plane.project(source));
  return result;
}

FieldPictures::FieldPictures(Simulation simulation, const Communicator &comm, const Work &work,
                             bool has_amplitudes)
    : simulation(std::move(simulation)), comm(comm), has_amplitudes(has_amplitudes)
{
  const double solves = (work.has_estimate ? 1 : in_pixels::share_without_estimate) *
                        (1 + in_pixels::share_of_further_source * (work.sources - 1));
  if (work.pictures > few_pictures)
    most_pixels = (in_pixels::allowed_for_start + in_pixels::allowed_per_unknown * work.unknowns * solves) /
                  (work.pictures + in_pixels::medium);
}

int FieldPictures::longer_side(const Field &field) const
{
  constexpr int least_readable = 240;
  const int full = field.dimension() == 3 ? 380 : is_wide(field) ? 1200 : field.has_plane_wave() ? 560 : 800;
  const int kinds = 1 + int(field.has_plane_wave()) + int(has_amplitudes);
  double pixels = 0;
  for (const int normal : normals_of(field))
    pixels +=
        kinds *
        double(product(PixelPlane(shown_part(field), field.dimension(), normal, 0, full).lattice.shape));
  return std::max(std::max(least_readable, full / 3),
                  int(full * std::sqrt(std::min(1., most_pixels.value_or(infinity) / pixels))));
}

const Slice &FieldPictures::slice(Slices &kept, const Field &field, int normal, const Point &through) const
{
  const int pixels = longer_side(field);
  if (!kept[normal] || !kept[normal]->serves(field, through[normal], pixels, comm))
    kept[normal]
        .emplace(field, normal, through[normal], pixels)
        .plane.add_ground(simulation, field.dimension());
  return *kept[normal];
}

std::vector<Complex> FieldPictures::values(const Slice &slice, const Field &field,
                                           Field::Quantity quantity) const
{
  return most_pixels ? slice.quick_values(field, quantity, comm) : field.on(slice.plane.lattice, quantity);
}

void FieldPictures::write(const Field &field, const std::vector<Point> &sources, const std::string &title,
                          const std::filesystem::path &path)
{
  const bool is_3d = field.dimension() == 3;
  const Point through = sources.empty() ? shown_part(field).centre() : sources[0];
  std::vector<Panel> panels;
  for (const bool with_incident : {true, false})
    for (const int normal : normals_of(field))
      if (with_incident || field.has_plane_wave())
      {
        const Slice &plane = slice(of_fields, field, normal, through);
        Panel &panel = panels.emplace_back(plane.panel(
            values(plane, field, with_incident ? Field::Quantity::total : Field::Quantity::scattered),
            sources));
        if (field.has_plane_wave())
          panel.title =
              (with_incident ? "total field" : "scattered field") + (is_3d ? ", " + panel.title : "");
      }
  comm.on_root([&] { draw_picture(title, panels, is_3d ? 3 : is_wide(field) ? 1 : 2, path); });
}

std::vector<Panel> FieldPictures::amplitude_panels(const Field &field, const Point &through,
                                                   const std::function<double(double)> &show)
{
  std::vector<Panel> panels;
  for (const int normal : normals_of(field))
  {
    // In 2D both pictures show the same plane.
    const Slice &plane = slice(field.dimension() == 3 ? of_amplitudes : of_fields, field, normal, through);
    Panel &panel = panels.emplace_back(plane.plane.empty);
    if (!panel.faces.empty() && panel.faces[0].empty())
      find_bed(panel);
    panel.speed.clear();
    for (const Complex value : values(plane, field, Field::Quantity::total))
      panel.speed.push_back(show(std::norm(value)));
  }
  return panels;
}

void FieldPictures::write_amplitude(const Field &field, const Point &through, std::optional<double> reference,
                                    const std::string &title, const std::filesystem::path &path)
{
  std::vector<Panel> panels = amplitude_panels(
      field, through,
      [&](double square) { return reference ? decibels(square / 2, *reference) : std::sqrt(square); });
  comm.on_root(
      [&]
      {
        if (reference)
          keep_loudest(panels);
        for (Panel &panel : panels)
          if (simulation.depths_of_ground(through).empty())
            panel.faces.clear();
        draw_picture(title, panels, 3, path,
                     reference ? text("level (dB re ", rounded(1e6 * *reference), " uPa)")
                               : "amplitude (Pa)");
      });
}

void FieldPictures::write_transmission_loss(const Field &field, const Point &through, double reference,
                                            const std::string &title, const std::filesystem::path &path)
{
  std::vector<Panel> panels =
      amplitude_panels(field, through, [&](double square) { return decibels(square, reference); });
  comm.on_root(
      [&]
      {
        keep_loudest(panels);
        for (Panel &panel : panels)
        {
          panel.is_reversed = true;
          for (double &level : panel.speed)
            level = -level;
        }
        if (field.dimension() == 2)
          panels[0].axis_labels = {field.is_axisymmetric() ? "range (m)" : "x (m)", "depth (m)"};
        draw_picture(title, panels, 3, path, "transmission loss (dB)");
      });
}
} // namespace lsweeps
