#include <lsweeps/base/tensor.h>
#include <lsweeps/mesh/local_refinement.h>

namespace lsweeps
{
namespace
{
/// At a fineness of 1, each keeps its error near 1% on cylinders and spheres of bone, steel and air.
namespace usual
{
/// The least logarithm of a ratio of densities, and of speeds, that counts as a jump.
constexpr double density_jump = .25;
constexpr double speed_jump = .4;
/// DoFs per wavelength at a jump in density, times the square root of that logarithm, up to a limit.
constexpr double points_per_wavelength = 14;
constexpr double strongest_jump = 3;
/// DoFs across a body, and more for each unit of that logarithm.
constexpr double points_across = 4;
constexpr double points_across_per_jump = 5;
/// DoFs per wavelength in the cells that the surface of a sound-soft region cuts, and across such a body.
constexpr double points_at_soft_surface = 8;
constexpr double points_across_soft_body = 12;
/// A soft film that is thinner than the DoFs' spacing is moved to the nearest of them. That error falls only
/// as the spacing does, so these points go with the square of the fineness.
constexpr double points_at_soft_film = 24;
/// Between a source and a receiver: the error of the singular field falls by about 20 times per cell.
constexpr double cells_between = 2;
/// What each corner may cause. With an exponent a, cells of size h and degree p cause about
/// (2 - 2a)^2 (h / (p^2 l))^(2a), where l is the length over which the field changes.
constexpr double error_at_corner = 2e-3;
} // namespace usual

/// Of the domain. Positions of cells are compared in single precision.
constexpr double smallest_cell = 4e-6;

Box grown(Box box, const Point &margin)
{
  return {box.lower - margin, box.upper + margin};
}

Box with_rim(const Box &box)
{
  return grown(box, .3 * (box.upper - box.lower));
}

double log_ratio(const Range &range)
{
  return std::log(range.high / range.low);
}

/// Returns whether a body ends on all sides of `cell`, in some plane of two axes, within `cells` times the
/// cell's size. `is_clear` says whether the body keeps out of a box.
template <typename IsClear>
bool is_enclosed(const Box &cell, double cells, int dim, const IsClear &is_clear)
{
  // A neighbour may hide a body from afar, so nearer rings are tried too.
  for (int halvings = 0; halvings == 0 || std::ldexp(cells, -halvings) >= 1; ++halvings)
    for (int normal = dim == 2 ? 2 : 0; normal < 3; ++normal)
    {
      const double distance = std::max(1., std::ldexp(cells, -halvings)) * cell.longest_extent();
      Point margin{distance, distance, distance};
      margin[normal] = distance / 2;
      bool is_ring_clear = true;
      for (int face = 0; face < 6 && is_ring_clear; ++face)
        if (const int axis = face / 2; axis != normal)
        {
          Box wall = grown({cell.centre(), cell.centre()}, margin);
          wall.lower[axis] = wall.upper[axis] = (face % 2 == 0 ? wall.lower : wall.upper)[axis];
          is_ring_clear = is_clear(wall);
        }
      if (is_ring_clear)
        return true;
    }
  return false;
}

/// One property, as far as it is known.
class Probe
{
public:
  Probe(const Property &property, const Medium &medium, const LocalRefinement &rule,
        LocalRefinement::View view)
      : property(property), medium(medium), rule(rule),
        grid(!property.grid()                        ? nullptr
             : view == LocalRefinement::View::loaded ? &property.loaded_grid()
                                                     : &property.overview().minima)
  {
  }

  Range range(const Box &box) const
  {
    return grid != nullptr ? grid->range(medium.source_of(box))
                           : property.range(medium.source_of(box), no_material);
  }

  /// The logarithm of the ratio across a jump that the cell's DoFs do not resolve, or zero.
  double jump(const Box &cell) const
  {
    if (property.overview().least == property.overview().greatest)
      return 0;
    if (grid == nullptr)
    {
      const Roughness roughness = property.bounds(cell, no_material).roughness;
      return roughness.jumps || roughness.is_steep ? log_ratio(range(cell)) : 0;
    }
    double greatest = 1;
    for (int axis = 0; axis < rule.dim; ++axis)
      if (cell.extent(axis) / property.grid()->spacing[axis] >
          std::max(1.2, rule.degree / (2 * rule.fineness)))
        greatest = std::max(greatest, grid->contrast_along(axis, cell));
    return std::log(greatest);
  }

private:
  static constexpr GroupId no_material = -1;

  const Property &property;
  const Medium &medium;
  const LocalRefinement &rule;
  const GridWindow *grid;
};

/// The sound-soft region, as far as it is known.
class SoftProbe
{
public:
  SoftProbe(const Medium &medium, const LocalRefinement &rule, LocalRefinement::View view)
      : medium(medium), rule(rule), view(view)
  {
  }

  /// Returns nothing if the region does not reach into the cell.
  std::optional<bool> wants_halving(const Box &cell) const
  {
    const Share share = medium.soft_region() != nullptr ? share_of(interior_of(cell)) : Share::none;
    if (share != Share::part)
      return share == Share::all ? std::optional(false) : std::nullopt;
    const double step = cell.longest_extent() / rule.degree;
    const double points = medium.speeds().range(cell).low / rule.frequency / step;
    return points < usual::points_at_soft_surface * rule.fineness ||
           (points < usual::points_at_soft_film * rule.fineness * rule.fineness && is_thin(cell, step)) ||
           is_enclosed(cell, rule.fineness * usual::points_across_soft_body / rule.degree, rule.dim,
                       [&](const Box &wall) { return share_of(wall) == Share::none; });
  }

private:
  using Share = SoftRegion::Share;

  Share share_of(const Box &box) const
  {
    const SoftRegion &region = *medium.soft_region();
    return view == LocalRefinement::View::loaded ? region.share_of(medium.source_of(box))
                                                 : region.rough_share_of(medium.source_of(box));
  }

  /// Returns whether the region is thinner than about `step` in a cell that it cuts. In 2D it costs little to
  /// ask that of each quarter, which finds the tip of a wedge too.
  bool is_thin(const Box &cell, double step) const
  {
    if (rule.dim == 3)
      return !has_core(with_rim(cell), step);
    constexpr double reach_in_steps = 1.5;
    bool is_found = false;
    for_each_half(cell, rule.dim,
                  [&](const Box &part)
                  {
                    is_found =
                        is_found || (share_of(part) == Share::part &&
                                     !has_core(grown(part, reach_in_steps * Point{step, step, 0}), step));
                  });
    return is_found;
  }

  /// Returns whether the region fills some part of `box` that is about `size` across.
  bool has_core(const Box &box, double size) const
  {
    const Share share = share_of(box);
    bool is_found = share == Share::all;
    if (share == Share::part && box.longest_extent() > size)
      for_each_half(box, rule.dim, [&](const Box &half) { is_found = is_found || has_core(half, size); });
    return is_found;
  }

  const Medium &medium;
  const LocalRefinement &rule;
  LocalRefinement::View view;
};

/// The least distance to a receiver among the sources in or next to a box.
double nearest_receiver(const std::vector<NearSource> &sources, const Box &box)
{
  double least = infinity;
  for (auto source = std::partition_point(sources.begin(), sources.end(),
                                          [&](const NearSource &s) { return s.position[0] < box.lower[0]; });
       source != sources.end() && source->position[0] <= box.upper[0]; ++source)
    if (box.contains(source->position))
      least = std::min(least, source->distance);
  return least;
}

/// Whether the straight way between two points enters a box.
bool meets(const Box &box, const Point &from, const Point &to)
{
  Range inside{0, 1};
  for (int axis = 0; axis < 3; ++axis)
    if (const double way = to[axis] - from[axis]; way != 0)
    {
      const double one = (box.lower[axis] - from[axis]) / way;
      const double other = (box.upper[axis] - from[axis]) / way;
      inside = {std::max(inside.low, std::min(one, other)), std::min(inside.high, std::max(one, other))};
    }
    else if (from[axis] < box.lower[axis] || from[axis] > box.upper[axis])
      return false;
  return inside.low <= inside.high;
}

/// Returns whether a cell holds solid round a fluid on the axis, and spans too great a ratio of radii.
bool is_long_beside_borehole(const Box &cell, const Medium &medium)
{
  if (!reaches_axis(medium.geometry, medium.domain()) ||
      cell.upper[0] < LocalRefinement::most_ratio_of_radii * cell.lower[0])
    return false;
  const Box around = with_rim(cell);
  return medium.solids()->share_of({{0, around.lower[1], 0}, {0, around.upper[1], 0}},
                                   SolidRegion::no_material) == SolidRegion::Share::none &&
         medium.solids()->share_of(interior_of(cell), SolidRegion::no_material) != SolidRegion::Share::none;
}

/// A grid's ratio includes its trend across the cell. In 2D it costs little to be sure.
double least_density_jump(const LocalRefinement &rule, const Medium &medium)
{
  return usual::density_jump * (rule.dim == 3 && medium.mass_density().grid() ? 2 : 1);
}

/// Within a solid it is the shear modulus whose jumps bend the field, so a jump in the shear speed counts
/// twice. A grid spreads a jump over its spacing, which halves that. In 3D finer cells along a rough grid's
/// jumps would take five times the unknowns to mend an error of under 1%, so there only a doubling of the
/// speed counts.
double weight_of_shear_speed(const LocalRefinement &rule, const SolidRegion &solids)
{
  return solids.shear_speed.grid() == nullptr ? 2 : rule.dim == 2 ? 1 : .25;
}

double cells_across_body(const LocalRefinement &rule, double density_jump)
{
  return rule.fineness * (usual::points_across + usual::points_across_per_jump * std::min(density_jump, 7.)) /
         rule.degree;
}
} // namespace

bool LocalRefinement::is_near_source(const Box &cell) const
{
  return nearest_receiver(sources, with_rim(cell)) < infinity;
}

double LocalRefinement::least_exponent(const Box &box) const
{
  const Box round = grown(box, 1e-3 * (box.upper - box.lower));
  double least = 1;
  for (auto corner =
           std::partition_point(corners.begin(), corners.end(),
                                [&](const Corner &c) { return c.from[0] < round.lower[0] - longest_corner; });
       corner != corners.end() && corner->from[0] <= round.upper[0]; ++corner)
    if (corner->exponent < least && meets(round, corner->from, corner->to))
      least = corner->exponent;
  return least;
}

double LocalRefinement::reach() const
{
  return cells_across_body(*this, infinity) + 1;
}

bool LocalRefinement::wants_halving(const Box &cell, const Medium &medium, View view) const
{
  if (fineness == 0 || !medium.domain().contains(cell.centre()))
    return false;
  const double size = cell.longest_extent();
  if (size < 2 * smallest_cell * medium.domain().longest_extent())
    return false;
  if (size * usual::cells_between * std::sqrt(fineness) > nearest_receiver(sources, with_rim(cell)))
    return true;
  if (const double exponent = least_exponent(cell); exponent < 1)
  {
    const double scale =
        std::min(medium.speeds().least / (2 * pi * frequency), medium.domain().longest_extent() / 16);
    if (std::pow(2 - 2 * exponent, 2) * std::pow(size / (degree * degree * scale), 2 * exponent) * fineness *
            fineness >
        usual::error_at_corner)
      return true;
  }
  if (is_fitted)
    return false;

  if (medium.solids() != nullptr &&
      (medium.solids()->has_thin_layer(cell, dim) || is_long_beside_borehole(cell, medium)))
    return true;
  const Box inside = interior_of(cell);
  if (const std::optional<bool> halves = SoftProbe(medium, *this, view).wants_halving(cell))
    return *halves;
  const Probe density(medium.mass_density(), medium, *this, view);
  const Probe speed(medium.wave_speed(), medium, *this, view);
  // A cell that a contact cuts is integrated exactly, and the fields on either side of it are smooth.
  const SolidRegion *solids = medium.solids();
  const bool has_contact = solids != nullptr && solids->may_have_contact(inside);
  const double shear_jump = solids == nullptr || has_contact
                                ? 0
                                : weight_of_shear_speed(*this, *solids) *
                                      Probe(solids->shear_speed, medium, *this, view).jump(inside);
  const double density_jump = std::max(density.jump(inside), shear_jump);
  const bool is_dense = density_jump * fineness > least_density_jump(*this, medium);
  if (is_dense && !has_contact &&
      size / degree * usual::points_per_wavelength * fineness *
              std::sqrt(std::min(density_jump, usual::strongest_jump)) >
          (solids != nullptr ? medium.speeds().range(inside) : speed.range(inside)).low / frequency)
    return true;

  const double jump = is_dense ? density_jump : speed.jump(inside);
  if (!is_dense && jump * fineness <= usual::speed_jump)
    return false;
  return is_enclosed(
      cell, cells_across_body(*this, has_contact ? 0 : density_jump), dim,
      [&](const Box &wall) {
        return log_ratio((is_dense && shear_jump < density_jump ? density : speed).range(wall)) < jump / 2;
      });
}

bool LocalRefinement::may_halve_within(const Box &box, const Medium &medium) const
{
  const auto may_jump = [&](const Property &property, double least)
  {
    const Box inside = medium.source_of(interior_of(box));
    return log_ratio(property.overview().range(inside)) * fineness > least &&
           (property.grid() || property.is_only_sampled() || property.bounds(inside, -1).roughness.any());
  };
  return fineness > 0 &&
         (is_near_source(box) || least_exponent(box) < 1 ||
          (medium.soft_region() != nullptr && medium.soft_region()->may_touch(box)) ||
          (!is_fitted && (may_jump(medium.mass_density(), least_density_jump(*this, medium)) ||
                          may_jump(medium.wave_speed(), usual::speed_jump) ||
                          (medium.solids() != nullptr &&
                           (may_jump(medium.solids()->shear_speed, least_density_jump(*this, medium) / 2) ||
                            medium.solids()->share_of(interior_of(box), SolidRegion::no_material) ==
                                SolidRegion::Share::part)))));
}
} // namespace lsweeps
