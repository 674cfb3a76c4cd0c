#include <lsweeps/base/settings.h>
#include <lsweeps/planning/absorbing_layers.h>
#include <lsweeps/planning/grid_lines.h>
#include <lsweeps/planning/layer_design.h>

namespace lsweeps
{
namespace
{
/// With a stated cell size, the layer serves waves from this many DoFs long to four times that, or to the
/// next power of four that the side needs, so that it does not change with the medium.
constexpr double shortest_wave_steps = 5;
/// Keeps the step to the next power away from the round speeds that people perturb.
constexpr double off_round_numbers = 1.09;
constexpr double band_of_fixed_layer = 4;
/// An echo below this is not worth a thicker layer of cells that are then halved.
constexpr double faint_echo = .002;
/// In a domain of fewer wavelengths than this the near field decides the layer, which then has this many grid
/// steps in 2D and in 3D, beside those for its growth.
constexpr double near_field_wavelengths = 4;
constexpr std::array<int, 2> near_field_steps{32, 12};
/// A medium whose speeds differ by less than this ratio reflects too little to hide the bottom's echo. In any
/// other, that echo counts as at most this many times louder in 3D.
constexpr double uniform_speed_ratio = 1.1;
constexpr double most_loudness = 1.5;
/// Speeds on a side that differ by more than this ratio guide waves, which meet the side as flatly as a ray
/// with this many times the longest path.
constexpr double guiding_speed_ratio = 1.2;
constexpr double guided_path = 4;
/// Between walls, the layer serves modes that advance with this share of the wavenumber, which is 0.1% from
/// their cut-off. The error estimate asks for more where a mode lies closer.
constexpr double slowest_mode = .045;
/// A sponge grows with the length of the waves that it takes, so it serves fewer modes, in 2D and in 3D.
constexpr std::array<double, 2> slowest_mode_in_sponge{.12, .4};
/// A surface wave that is shorter than this hugs its wall, and is hardly excited; and one that loses more
/// than this share of its amplitude per radian does not travel.
constexpr double most_shortening = 5;
constexpr double most_decay = .3;
/// A PML may amplify a wave of its side's middle speed by so many nepers. The mesh's errors are amplified by
/// twice as many.
constexpr double most_amplification = 2.5;
/// In 3D no one direction suits all grazing waves, and a leaning PML is left with about this share of its
/// lean.
constexpr double misfit_of_lean_in_3d = .15;
/// A property that varies by less than this share of itself counts as uniform.
constexpr double uniform_share = 1e-3;

template <typename T>
std::optional<T> stated(const std::vector<T> &by_side, const std::optional<T> &for_all, int side)
{
  return by_side.empty() ? for_all : by_side[side];
}

Box face_of(Box box, int side)
{
  box.lower[side / 2] = box.upper[side / 2] = (side % 2 == 0 ? box.lower : box.upper)[side / 2];
  return box;
}

Range speeds_at(const MeshPlan &plan, const Medium &medium, int side)
{
  return medium.wave_speed().materials().empty() || (medium.solids() != nullptr && medium.ground() != nullptr)
             ? medium.speeds().range(face_of(plan.domain, side))
             : Range{plan.waves.speed_range[0], plan.waves.speed_range[1]};
}

bool absorbs(const MeshPlan &plan, int side)
{
  if (!plan.coarse)
    return plan.rim.sides[side].kind == BoundaryCondition::Kind::absorbing;
  return plan.coarse->open_sides[side];
}

/// Whether waves reach this side along a duct, between two opposite walls.
bool ends_a_duct(const MeshPlan &plan, int side)
{
  for (int axis = 0; axis < plan.dim; ++axis)
    if (axis != side / 2 && absorbs(plan, side) && !absorbs(plan, 2 * axis) && !absorbs(plan, 2 * axis + 1))
      return true;
  return false;
}

/// The lean that the waves on a side need; see Waves::leans.
struct Lean
{
  /// A leaning PML shifts the field along the side, so it is exact only if the medium is uniform there, and
  /// only towards sides that absorb.
  Lean(const MeshPlan &plan, const Medium &medium, int side)
  {
    const auto is_uniform_there = [&](const Property *property)
    {
      const Range range = property->range_near(face_of(plan.domain, side));
      return range.width() <= uniform_share * std::max(std::abs(range.low), std::abs(range.high));
    };
    for (int axis = 0; axis < plan.dim && medium.waves(); ++axis)
      if (const Range range = medium.waves()->leans[side][axis]; !range.empty())
      {
        const auto properties = medium.properties();
        const bool is_exact = std::all_of(properties.begin(), properties.end(), is_uniform_there) &&
                              absorbs(plan, 2 * axis) && absorbs(plan, 2 * axis + 1);
        const double own = std::max(-range.low, range.high);
        possible[axis] = is_exact ? (range.low + range.high) / 2 : 0;
        size = std::hypot(size, own);
        unmet = std::hypot(unmet, !is_exact ? own : plan.dim == 3 ? misfit_of_lean_in_3d * own : 0);
      }
  }

  /// The lean that the PML can have.
  Point possible{};
  /// The greatest size of the needed lean, and of what the possible one leaves of it.
  double size = 0;
  double unmet = 0;
};
} // namespace

double surface_wave_shortening(const DomainSettings &domain, const Medium &medium, double frequency)
{
  double greatest = 1;
  const double omega = 2 * pi * frequency;
  const double k = omega / medium.speeds().least;
  for (const auto &[id, impedance] : domain.impedances)
  {
    // The wave falls as exp(-decay d) with the distance d from the wall.
    const Complex decay = Complex(0, omega * medium.mass_density().overview().least) / impedance;
    const Complex along = std::sqrt(k * k + decay * decay);
    if (decay.real() > 0 && along.real() < most_shortening * k &&
        std::abs(along.imag()) < most_decay * along.real())
      greatest = std::max(greatest, along.real() / k);
  }
  if (medium.waves() && medium.waves()->in_solids && medium.waves()->in_solids->flexural_speed)
    greatest =
        std::max(greatest, medium.speeds().least / medium.waves()->in_solids->flexural_speed(frequency));
  return greatest;
}

double LayerPlanner::cell_size(int side) const
{
  const double speed = speeds_at(plan, medium, side).low;
  return outside_stop_bands(plan.waves.cell_size_for(speed), 2 * pi * speed / plan.waves.omega, plan.degree);
}

SideLayer LayerPlanner::layer(int side, double size, std::optional<int> cells) const
{
  const int axis = side / 2;
  const DomainSettings &given = settings.domain;
  cells = cells ? cells : stated(given.absorbing_cells_by_side, given.absorbing_cells, side);
  const std::optional<double> strength =
      stated(given.absorbing_strength_by_side, given.absorbing_strength, side);
  Range speeds = speeds_at(plan, medium, side);
  // The extremes of a rough side take up little of it.
  if (const double trim = std::min(aims.surplus, std::sqrt(speeds.high / speeds.low)); trim > 1)
    speeds = {speeds.low * trim, speeds.high / trim};
  Range wavenumbers{plan.waves.omega / speeds.high,
                    plan.waves.omega / speeds.low *
                        surface_wave_shortening(given, medium, plan.waves.omega / (2 * pi))};

  const SideLayer &least = aims.least_layers[side];
  const double error = aims.layer_error;
  const bool is_fixed = plan.waves.is_fixed;
  const double shortest = 2 * pi * plan.degree / (shortest_wave_steps * size);

  // Far below a wavelength the near field decides, and not the reflection of travelling waves.
  if (plan.growth_cells(size) > 0 &&
      plan.domain.longest_extent() < near_field_wavelengths * plan.waves.layer_wavelength())
  {
    const int thickness = cells.value_or(
        std::max(least.cells,
                 (near_field_steps[plan.dim - 2] + plan.degree - 1) / plan.degree + plan.growth_cells(size)));
    return {thickness, strength.value_or(std::max(least.strength, plan.smooth_strength(thickness))),
            plan.smooth_shape(thickness, size)};
  }
  if (is_fixed)
    wavenumbers = {
        shortest / std::pow(band_of_fixed_layer,
                            std::max(1., std::ceil(std::log(shortest / wavenumbers.low / off_round_numbers) /
                                                   std::log(band_of_fixed_layer)))),
        shortest};
  // Cells that hold shorter waves are halved.
  else if (plan.refinement.wavelength_levels > 0)
    wavenumbers.high = std::clamp(wavenumbers.high * plan.waves.cell_size_for(speeds.low) / size,
                                  wavenumbers.low, wavenumbers.high);

  const auto distance = [&](const Box &box)
  {
    return side % 2 == 0 ? box.lower[axis] - plan.domain.lower[axis]
                         : plan.domain.upper[axis] - box.upper[axis];
  };
  // Where the medium itself reflects, that hides most of the bottom's echo. In 2D it costs little to be sure.
  const bool is_uniform = plan.waves.speed_range[1] < uniform_speed_ratio * plan.waves.speed_range[0];
  const double loudness = side != 2 * plan.dim - 1 || is_fixed || !plan.rim.free_surface
                              ? 1
                              : std::min(survey.ghost_ratio(plan.domain, plan.dim, wavenumbers.high),
                                         is_uniform || plan.dim == 2 ? infinity : most_loudness);
  // Layers that end on this side guide waves, and those near their cut-off meet it flatter than any ray does.
  const double guiding = settings.discretization.accuracy && !is_fixed && plan.dim == 2 &&
                                 speeds.high > guiding_speed_ratio * speeds.low
                             ? guided_path
                             : 1;
  // A layer of base cells that are then halved costs that much more, so a very faint echo is not worth it.
  const double allowed =
      settings.discretization.accuracy
          ? error
          : std::max(error, std::min(std::ldexp(error, 2 * plan.refinement.wavelength_levels), faint_echo));
  const Quadrature quadrature = settings.discretization.quadrature;
  // Lobatto's rule, which also integrates an impedance, has points on the domain's face.
  const bool may_jump = plan.is_box && quadrature != Quadrature::lobatto && given.impedances.empty();
  const double stated_wavenumber = 2 * pi / plan.waves.middle_wavelength();
  const double for_modes =
      ends_a_duct(plan, side) && given.absorbing_cells_by_side.empty() && !given.absorbing_cells
          ? -std::log(allowed) * stated_wavenumber / (slowest_mode * wavenumbers.low)
          : 0;
  if (medium.waves() && medium.waves()->in_solids && !plan.domain.ball &&
      plan.waves.omega >= 2 * pi * medium.waves()->in_solids->backward_from[side])
    return design_sponge(
        {size,
         {wavenumbers.low * (ends_a_duct(plan, side) ? slowest_mode_in_sponge[plan.dim - 2] : 1),
          wavenumbers.high},
         stated_wavenumber,
         survey.longest_path(axis),
         distance(survey.sources) + distance(survey.receivers),
         allowed,
         may_jump,
         cells,
         strength,
         least.cells,
         least.strength});
  const auto design = [&](double most_strength)
  {
    return design_layer({size, wavenumbers, stated_wavenumber, guiding * survey.longest_path(axis),
                         distance(survey.sources) + distance(survey.receivers), allowed / loudness, may_jump,
                         cells, strength, least.cells,
                         std::max(least.strength, std::min(for_modes, most_strength)), most_strength,
                         plan.waves.least_real_share},
                        Element(2, plan.degree, quadrature));
  };
  // On its way in, a wave of the stated wavenumber gains half of the strength times the lean that is not met.
  const auto strength_limit = [&](double unmet)
  {
    return 2 * most_amplification / unmet * stated_wavenumber / std::sqrt(wavenumbers.low * wavenumbers.high);
  };
  const Lean lean(plan, medium, side);
  SideLayer designed = design(strength_limit(lean.unmet));
  if (designed.strength > strength_limit(lean.size))
    designed.lean = lean.possible;
  return designed;
}
} // namespace lsweeps
