#include <lsweeps/base/settings.h>
#include <lsweeps/planning/mesh_planner.h>

namespace lsweeps
{
double planned_frequency(double frequency, const Settings &settings)
{
  return std::hypot(frequency, settings.damping / (2 * pi));
}

MeshPlan empty_plan(const Settings &settings, const Equation &equation, const Medium &medium,
                    double frequency)
{
  // However long the waves, the medium and the field near a source need this many points across the domain,
  // in 2D and in 3D.
  constexpr std::array<double, 2> least_points_across{64, 24};
  const DiscretizationSettings &given = settings.discretization;
  MeshPlan plan;
  plan.dim = settings.dimension;
  plan.geometry = settings.geometry;
  plan.degree = given.degree;
  plan.components = equation.components(medium, plan.dim);
  plan.solids = medium.solids();
  // A solid PML of the complex thickness d has modes along it whose wavenumbers are i n pi / d, turned either
  // way by an angle that falls with n (Papkovich and Fadle). If d is imaginary, half of them grow along
  // their way, and the sweeps amplify those from patch to patch.
  constexpr double real_share_in_solids = .35;
  plan.waves.least_real_share = plan.solids != nullptr ? real_share_in_solids : 0;
  if (medium.waves() && medium.waves()->in_solids)
    plan.unknowns_per_node = &medium.waves()->in_solids->unknowns_per_node;
  plan.waves.least_density = medium.mass_density().overview().least;
  plan.domain = {medium.domain()};
  plan.soft_below = medium.soft_region() != nullptr ? medium.soft_region()->threshold : 0;
  plan.rim.outer = medium.domain();
  plan.waves.greatest_density = medium.mass_density().overview().greatest;
  plan.rim.free_surface = settings.domain.free_surface;
  WaveScale &waves = plan.waves;
  waves.omega = 2 * pi * frequency;
  waves.phase = std::polar(1., std::asin(std::min(1., settings.damping / waves.omega)));
  waves.speed_range = {medium.speeds().least, medium.speeds().greatest};
  waves.is_fixed = given.cell_size.has_value();
  waves.cell_size_per_speed =
      given.cell_size ? infinity : plan.degree / (frequency * given.points_per_wavelength);
  waves.largest_cell = given.cell_size.value_or(medium.domain().longest_extent() * plan.degree /
                                                least_points_across[plan.dim - 2]);
  return plan;
}

double most_numbered(const MeshPlan &mesh, Method method)
{
  constexpr double by_deal_ii = 4e9;
  constexpr double by_mumps = 1e9;
  return std::min(method == Method::direct ? by_mumps : infinity, mesh.is_lattice() ? infinity : by_deal_ii);
}

void refuse_unknowns(double unknowns, double frequency, const Medium &medium)
{
  throw InputError(text("Survey/Frequencies: ", frequency, " Hz needs ", rounded(unknowns),
                        " unknowns, more than fit in memory or can be numbered. Lower the frequency or the "
                        "points per wavelength, "
                        "shrink the domain, or use more nodes.",
                        medium.unit_hint()));
}
} // namespace lsweeps
