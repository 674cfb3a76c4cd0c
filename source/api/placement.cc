#include <lsweeps/api/scan.h>
#include <lsweeps/base/components.h>
#include <lsweeps/base/log.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/base/tensor.h>
#include <lsweeps/formats/resampling.h>
#include <lsweeps/survey/sheet.h>

namespace lsweeps
{
namespace
{
/// In wavelengths: the room round everything, in which the waves that leave the beam settle before the PML.
constexpr double margin = 1.5;
/// In units of the wavelength times the F-number, and times its square: the room beside the focus, and beyond
/// it. A bowl's amplitude halves at about 0.7 and 5 of these.
constexpr double beside_focus = 3;
constexpr double beyond_focus = 11;
/// The frame follows the beam if that shrinks the domain to this share.
constexpr double worth_turning = .8;

/// The points that the domain must hold, each with the room round it.
using Balls = std::vector<std::pair<Point, double>>;

void add_beam(const Source &source, double wavelength, Balls &balls)
{
  Box aperture;
  for (const Transducer &transducer : source.transducers)
  {
    check_transducer(transducer, 3);
    for (const Point &point : Sheet(transducer, 3, Geometry::cartesian).outline())
    {
      aperture.extend(point);
      balls.emplace_back(point, margin * wavelength);
    }
  }
  const Point direction = beam_direction(source, 3, Geometry::cartesian);
  const double width = aperture.longest_extent();
  // A flat aperture's last maximum lies at a^2 / wavelength.
  const Point aim = aim_of(source, 3, Geometry::cartesian)
                        .value_or(aperture.centre() + width * width / (4 * wavelength) * direction);
  const double distance = length(aim - aperture.centre());
  const double number = std::max(distance / width, .5);
  const double room = (margin + beside_focus * number) * wavelength;
  balls.emplace_back(aim, room);
  balls.emplace_back(
      aim + std::max(0., std::min(beyond_focus * number * number * wavelength, distance) - room) * direction,
      room);
}

Box box_round(const Balls &balls, const Affine &to_scanner)
{
  const Affine to_frame = to_scanner.inverse();
  Box box;
  for (const auto &[centre, room] : balls)
    for (const double side : {-room, room})
      box.extend(to_frame(centre) + Point{side, side, side});
  return box;
}

/// Returns the least rotation that takes the axes onto those of the voxels, or none if those are sheared.
Affine frame_of(const Voxels &voxels)
{
  Affine frame;
  for (const Point &column : voxels.place.columns)
    frame = frame.after(Affine::rotation_towards(frame.inverse().turned(column)));
  return is_aligned(Placement{frame, {}}.in_frame(voxels)) ? frame : Affine();
}

bool depends_on_axes(const Survey &survey)
{
  const auto does = [](const Source &source)
  {
    return source.plane_wave || source.density || !source.expression.empty() || source.moves_boundaries ||
           std::any_of(source.firings.begin(), source.firings.end(),
                       [](const Firing &own) { return own.dipole || own.moment; });
  };
  return records_motion(survey) || !survey.focus_region.empty() ||
         std::any_of(survey.sources.begin(), survey.sources.end(), does);
}
} // namespace

Survey Placement::in_frame(Survey survey) const
{
  const Affine to_frame = to_scanner.inverse();
  for (Source &source : survey.sources)
  {
    for (Point &point : source.points)
      point = to_frame(point);
    for (Transducer &transducer : source.transducers)
    {
      transducer.position = to_frame(transducer.position);
      transducer.direction = to_frame.turned(transducer.direction);
    }
    if (source.aim)
      source.aim = to_frame(*source.aim);
  }
  for (Point &point : survey.receivers)
    point = to_frame(point);
  return survey;
}

Focus Placement::in_scanner(Focus focus) const
{
  focus.position = to_scanner(focus.position);
  if (length(focus.direction) == 0)
    return focus;
  // Each width goes to the place of the scanner's axis that its own direction is nearest to.
  const Affine measured = to_scanner.after(Affine::rotation_towards(focus.direction));
  focus.direction = to_scanner.turned(focus.direction);
  const Affine overlaps = Affine::rotation_towards(focus.direction).inverse().after(measured);
  MultiIndex order{0, 1, 2};
  const Point widths = focus.widths;
  double best = 0;
  do
    if (const double fit = std::abs(overlaps.columns[order[0]][0] * overlaps.columns[order[1]][1] *
                                    overlaps.columns[order[2]][2]);
        fit > best)
      best = fit, focus.widths = {widths[order[0]], widths[order[1]], widths[order[2]]};
  while (std::next_permutation(order.begin(), order.end()));
  return focus;
}

Voxels Placement::in_frame(Voxels voxels) const
{
  voxels.place = to_scanner.inverse().after(voxels.place);
  return voxels;
}

Placement place_survey(const Voxels &voxels, const Survey &survey, double frequency, bool may_turn,
                       std::ostream *log)
{
  require(frequency > 0, "Survey/Frequencies: a scan needs a positive frequency, since the wavelength sets "
                         "the margin round the beam.");
  const double wavelength = Scan::water_speed / frequency;
  Balls balls;
  Point direction{};
  for (const Source &source : survey.sources)
  {
    for (const Point &point : source.points)
      balls.emplace_back(point, margin * wavelength);
    if (!source.transducers.empty())
      add_beam(source, wavelength, balls);
    direction = direction + beam_direction(source, 3, Geometry::cartesian);
  }
  for (const Point &point : survey.receivers)
    balls.emplace_back(point, margin * wavelength);
  if (!survey.focus_region.empty())
    balls.insert(balls.end(), {{survey.focus_region.lower, 0}, {survey.focus_region.upper, 0}});
  const bool has_beam = std::any_of(survey.sources.begin(), survey.sources.end(),
                                    [](const Source &own) { return !own.transducers.empty(); });
  const Box scanned = voxels.bounds();
  const Box wanted = box_round(balls, {});
  require(wanted.empty() ||
              length(wanted.nearest(scanned.centre()) - scanned.nearest(wanted.nearest(scanned.centre()))) <
                  1e-9 ||
              (!has_beam && length(wanted.centre() - scanned.centre()) < scanned.longest_extent()),
          text("Survey: it spans ", box_text(wanted, 3), ", and so misses the scan, ", box_text(scanned, 3),
               ". Positions are the scanner's, in metres."));
  constexpr double most_scans = 10;
  require(wanted.empty() || wanted.longest_extent() <
                                most_scans * std::max(scanned.longest_extent(), most_scans * wavelength),
          text("Survey: with its focus it spans ", box_text(wanted, 3), ", far more than the scan, ",
               box_text(scanned, 3), ". Positions are in metres."));
  for (int corner = 0; corner < 8 && !has_beam; ++corner)
    balls.emplace_back(
        voxels.place({(corner & 1) * (voxels.shape[0] - 1.), (corner >> 1 & 1) * (voxels.shape[1] - 1.),
                      (corner >> 2) * (voxels.shape[2] - 1.)}),
        0);

  may_turn = may_turn && !depends_on_axes(survey);
  const auto in = [&](const Affine &frame) { return Placement{frame, box_round(balls, frame)}; };
  const auto size = [](const Placement &own)
  { return own.box.extent(0) * own.box.extent(1) * own.box.extent(2); };
  Placement chosen = in(may_turn ? frame_of(voxels) : Affine());
  bool follows_beam = false;
  if (may_turn && length(direction) > 0)
  {
    const Placement turned =
        in(chosen.to_scanner.after(Affine::rotation_towards(chosen.to_scanner.inverse().turned(direction))));
    follows_beam = size(turned) < worth_turning * size(chosen);
    chosen = follows_beam ? turned : chosen;
  }
  const auto millimetres = [&](int axis) { return rounded(1e3 * chosen.box.extent(axis)); };
  Log(log).line("Domain: ", millimetres(0), " x ", millimetres(1), " x ", millimetres(2), " mm",
                !has_beam ? ", the whole scan"
                          : text(", cropped to the beam", follows_beam ? " and turned with it" : "",
                                 ". Echoes from beyond it are left out; state the domain's Lower corner and "
                                 "Upper corner to include them."));
  return chosen;
}
} // namespace lsweeps
