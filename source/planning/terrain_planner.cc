#include <lsweeps/planning/grid_lines.h>
#include <lsweeps/planning/terrain_planner.h>
#include <lsweeps/system/column_fit.h>
#include <lsweeps/system/terrain.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace lsweeps
{
namespace
{
/// A kink is marked if the face turns by this many radians.
constexpr double marked_turn = .02;
/// The error that a column's departure from the surface may cause at a fineness of 1. An interface reflects
/// only a part of a wave, and counts for this share.
constexpr double error_of_fit = .004;
constexpr double weight_of_interface = .4;
/// A column is split if a face across it is this many times as long as the waves allow.
constexpr double longest_slant = 1.25;
/// A column is at least this share of the waves' cell size wide, in 2D and in 3D.
constexpr std::array<double, 2> narrowest_column{1. / 100, 1. / 4};
/// A column is split at its sharpest kink, unless that lies within this share of its ends.
constexpr double least_part = .15;
/// In 3D the columns along one axis suit so many profiles across the other.
constexpr int judged_profiles = 16;
/// The waves of a slow layer reach into its neighbours, whose cells are therefore at most this much higher.
constexpr double most_growth_between_layers = 1.5;
/// The thinnest cell, as a share of the waves' cell size. Single precision sets this limit.
constexpr double thinnest_sliver = 2e-3;
/// A kink of the surface with a greater exponent than this does no harm.
constexpr double mildest_kink = .95;

/// A vertical section of one face of the ground, along a horizontal axis.
struct Profile
{
  double operator()(double x) const
  {
    Point point = through;
    point[axis] = x;
    return ground.depth(face, point);
  }
  /// Returns the angle by which the face turns downwards at `x`, between chords from `before` and to `after`.
  double turn(double before, double x, double after) const
  {
    return std::atan2((*this)(after) - (*this)(x), after - x) -
           std::atan2((*this)(x) - (*this)(before), x - before);
  }

  const Ground &ground;
  int face;
  int axis;
  Point through;
};

std::vector<Profile> profiles_along(const Ground &ground, int axis)
{
  const std::vector<double> &across = ground.places(1 - axis);
  std::vector<Profile> profiles;
  for (int face = 0; face < ground.layers(); ++face)
    for (int i = 0, number = ground.dim == 3 ? judged_profiles : 1;
         i < number && ground.range(face).width() > 0; ++i)
    {
      Point through{};
      through[1 - axis] = across.front() + (i + .5) / number * (across.back() - across.front());
      profiles.push_back({ground, face, axis, through});
    }
  return profiles;
}

/// Returns the positions along x at which a layer of a 2D ground thins to nothing, in ascending order.
std::vector<double> pinch_outs_of(const Ground &ground)
{
  const std::vector<double> &places = ground.places(0);
  std::vector<double> pinch_outs;
  for (std::size_t i = 1; i + 1 < places.size() && ground.dim == 2; ++i)
    for (GroupId layer = 1; layer <= ground.layers(); ++layer)
    {
      const auto is_present_towards = [&](double next)
      {
        const Point middle{(places[i] + next) / 2, 0, 0};
        return ground.depth(layer, middle) > ground.depth(layer - 1, middle);
      };
      if (is_present_towards(places[i - 1]) != is_present_towards(places[i + 1]))
        pinch_outs.push_back(places[i]);
    }
  return pinch_outs;
}

class ColumnSplitter
{
public:
  ColumnSplitter(const MeshPlan &plan, const Ground &ground, int axis, double fineness)
      : profiles(profiles_along(ground, axis)), places(ground.places(axis)),
        pinch_outs(pinch_outs_of(ground)), nodes(plan.degree + 1, 1),
        wavenumber(std::max(plan.waves.omega / plan.waves.speed_range[0], 1 / plan.waves.largest_cell)),
        size(plan.waves.cell_size_for(plan.waves.speed_range[0])),
        narrowest(narrowest_column[plan.dim - 2] * size), allowed(error_of_fit / (fineness * fineness))
  {
  }

  /// Appends the lines up to `end`, for a column whose faces may be `longest` long.
  void append(std::vector<double> &lines, double end, double longest) const
  {
    const double start = lines.back();
    // A cell has one material, so a layer must be present in all of a column or in none of it.
    const double margin = thinnest_sliver * size;
    const auto first = std::upper_bound(pinch_outs.begin(), pinch_outs.end(), start + margin);
    if (const auto last = std::lower_bound(first, pinch_outs.end(), end - margin); first != last)
    {
      append(lines, first[(last - first) / 2], longest);
      return append(lines, end, longest);
    }
    const bool is_rough =
        end - start > 2 * narrowest &&
        any_profile([&](const Profile &profile) { return error_of(profile, start, end) > allowed; });
    const bool is_slanted =
        end - start > 2 * narrowest && any_profile(
                                           [&](const Profile &profile) {
                                             return std::hypot(end - start, profile(end) - profile(start)) >
                                                    longest_slant * std::max(size, longest);
                                           });
    if (!is_rough && !is_slanted)
      return lines.push_back(end);
    append(lines, is_rough ? sharpest_kink(start, end) : (start + end) / 2, longest);
    append(lines, end, longest);
  }

private:
  template <typename Holds>
  bool any_profile(const Holds &holds) const
  {
    return std::any_of(profiles.begin(), profiles.end(), holds);
  }

  /// What the fit leaves out has no mean, and is shorter than the waves, so it acts in the second order: it
  /// shifts the face by about its height times its slope, both as root mean squares.
  /// But where it would rise through the face above, Terrain moves it down, which acts in the first order.
  double error_of(const Profile &profile, double start, double end) const
  {
    const ColumnFit fit(nodes, {start, end}, places);
    std::vector<double> values(fit.samples.size());
    std::transform(fit.samples.begin(), fit.samples.end(), values.begin(), profile);
    const std::vector<double> at_nodes = fit(values);
    std::vector<double> above(values.size());
    std::transform(fit.samples.begin(), fit.samples.end(), above.begin(),
                   Profile{profile.ground, std::max(profile.face - 1, 0), profile.axis, profile.through});
    above = fit(above);
    double heights = 0;
    double slopes = 0;
    double overlap = 0;
    for (std::size_t i = 0; i < values.size(); ++i)
    {
      const Rule::Values factors = nodes.lagrange((fit.samples[i] - start) / (end - start));
      const double fitted = std::inner_product(at_nodes.begin(), at_nodes.end(), factors.begin(), 0.);
      values[i] -= fitted;
      overlap =
          std::max(overlap, std::inner_product(above.begin(), above.end(), factors.begin(), 0.) - fitted);
      if (i == 0)
        continue;
      const double step = fit.samples[i] - fit.samples[i - 1];
      heights +=
          step * (values[i] * values[i] + values[i] * values[i - 1] + values[i - 1] * values[i - 1]) / 3;
      slopes += std::pow(values[i] - values[i - 1], 2) / step;
    }
    return (profile.face == 0 ? 1 : weight_of_interface) * 2 * wavenumber *
           (std::sqrt(heights * slopes) / (end - start) + overlap);
  }

  /// Returns the middle if there is no kink.
  double sharpest_kink(double start, double end) const
  {
    const double margin = std::max(least_part * (end - start), narrowest);
    std::pair<double, double> sharpest{marked_turn, (start + end) / 2};
    for (auto place = std::upper_bound(places.begin(), places.end(), start + margin); *place < end - margin;
         ++place)
      for (const Profile &profile : profiles)
        sharpest =
            std::max(sharpest, {std::abs(profile.turn(*place - margin, *place, *place + margin)), *place});
    return sharpest.second;
  }

  std::vector<Profile> profiles;
  const std::vector<double> &places;
  std::vector<double> pinch_outs;
  Rule nodes;
  double wavenumber;
  double size;
  double narrowest;
  double allowed;
};

/// Returns the greatest height of the cells of a layer above the depth `floor`.
double cell_height_in(const MeshPlan &plan, const Medium &medium, GroupId layer, double floor)
{
  Box box = medium.ground()->box_of(layer);
  box.upper[plan.dim - 1] = std::min(box.upper[plan.dim - 1], floor);
  const double own = medium.speed_of(layer).value_or(
      std::max(medium.speeds().least, medium.least_share_of_speed() *
                                          medium.wave_speed().in(layer).overview().minima.range(box).low));
  const double speed = std::min(own, most_growth_between_layers * medium.speeds().minima.range(box).low);
  return outside_stop_bands(plan.waves.cell_size_for(speed), 2 * pi * speed / plan.waves.omega, plan.degree);
}
} // namespace

std::vector<double> kinks_of(const Ground &ground, int axis, double length)
{
  const std::vector<double> &places = ground.places(axis);
  const std::vector<Profile> profiles = profiles_along(ground, axis);
  std::vector<double> kinks;
  for (std::size_t i = 1; i + 1 < places.size(); ++i)
  {
    // All of the turn between the two stretches must be made at this place.
    const auto has_kink = [&, x = places[i]](const Profile &profile)
    {
      const double turn = profile.turn(places[i - 1], x, places[i + 1]);
      return std::abs(turn) > marked_turn &&
             std::abs(profile.turn(x - length, x, x + length) - turn) < marked_turn / 2;
    };
    if (std::any_of(profiles.begin(), profiles.end(), has_kink) &&
        (kinks.empty() || places[i] - kinks.back() > length))
      kinks.push_back(places[i]);
  }
  return kinks;
}

std::vector<double> follow_ground(MeshPlan &plan, const Medium &medium, std::optional<double> size,
                                  double fineness)
{
  const Ground &ground = *medium.ground();
  const int z = plan.dim - 1;
  for (int axis = 0; axis < z; ++axis)
  {
    const ColumnSplitter splitter(plan, ground, axis, fineness);
    const std::vector<double> plain = std::exchange(plan.base.lines[axis], {plan.domain.lower[axis]});
    for (std::size_t i = 1; i < plain.size(); ++i)
      splitter.append(plan.base.lines[axis], plain[i], plain[i] - plain[i - 1]);
  }

  // Under the last face, the floor leaves as much room again as that face's relief, so that no cell there is
  // squeezed to less than half.
  const std::vector<double> plain = std::exchange(plan.base.lines[z], {plan.domain.lower[z]});
  const Range &last = ground.range(ground.layers() - 1);
  const double least_room = std::max(last.width(), plan.waves.cell_size_for(plan.waves.speed_range[0]) / 2);
  const auto floor = std::lower_bound(plain.begin(), plain.end() - 1, last.high + least_room);

  std::vector<double> heights;
  for (GroupId layer = 1; layer <= ground.layers(); ++layer)
    heights.push_back(layer < ground.layers() ? ground.thickness(layer) : *floor - last.low);
  const double scale = (*floor - plain.front()) / std::accumulate(heights.begin(), heights.end(), 0.);
  std::vector<double> &lines = plan.base.lines[z];
  std::vector<double> levels{lines[0]};
  for (GroupId layer = 1; layer <= ground.layers(); ++layer)
  {
    const double height = heights[layer - 1];
    const bool is_last =
        std::all_of(heights.begin() + layer, heights.end(), [](double below) { return below == 0; });
    levels.push_back(is_last ? *floor : levels.back() + scale * height);
    if (height == 0)
      continue;
    const int cells = count(even_lines({{}, {height, 0, 0}}, 0,
                                       size ? *size : cell_height_in(plan, medium, layer, *floor))) -
                      1;
    for (int i = 1; i <= cells; ++i)
      lines.push_back(i == cells ? levels[layer]
                                 : levels[layer - 1] + (levels[layer] - levels[layer - 1]) * i / cells);
  }
  lines.insert(lines.end(), floor + 1, plain.end());
  return levels;
}

void add_terrain(MeshPlan &plan, const Medium &medium, std::vector<double> levels)
{
  plan.terrain =
      std::make_shared<Terrain>(*medium.ground(), plan.base, std::move(levels), plan.degree,
                                thinnest_sliver * plan.waves.cell_size_for(plan.waves.speed_range[0]));
  plan.bent_levels = plan.terrain->bent_levels();
}

std::vector<Corner> corners_of_surface(const MeshPlan &plan, const Ground &ground)
{
  std::vector<Corner> corners;
  const std::vector<double> &lines = plan.base.lines[0];
  const Profile surface{ground, 0, 0, {}};
  for (std::size_t i = 1; i + 1 < lines.size() && plan.dim == 2; ++i)
  {
    // A smooth bend shows ever less as the chords get shorter. At the bottom of a valley the medium takes up
    // more than a half turn.
    const double chord = std::min(lines[i] - lines[i - 1], lines[i + 1] - lines[i]) / plan.degree;
    const double exponent = pi / (pi - surface.turn(lines[i] - chord, lines[i], lines[i] + chord));
    if (const Point point{lines[i], plan.domain.lower[1], 0}; exponent < mildest_kink)
      corners.push_back({point, point, exponent});
  }
  return corners;
}
} // namespace lsweeps
