#include <lsweeps/base/settings.h>
#include <lsweeps/element/element.h>
#include <lsweeps/planning/columns.h>
#include <lsweeps/planning/error_model.h>
#include <lsweeps/planning/grid_lines.h>

namespace lsweeps
{
namespace
{
/// Fewer points than this per wavelength leave the sweeps' layers unresolved.
constexpr std::array<double, highest_degree + 1> least_points{0, 10, 7, 6, 5, 4.7, 4.4, 4.2, 4};
/// A survey counts as lying next to a free surface if the ghost mutes its direct wave by this factor.
constexpr double strong_ghost = 2;

/// Returns whether a noticeable part of a density grid lies at sharp jumps that are no flat interfaces.
bool has_curved_jumps(const Property &density)
{
  constexpr double least_ratio = 1.5;
  constexpr double least_share = .01;
  const Overview &overview = density.overview();
  if (density.grid() == nullptr || overview.greatest < least_ratio * overview.least)
    return false;
  // A flat interface jumps along one axis only, and the density is alike all along it.
  const Lattice &lattice = overview.minima.lattice();
  std::array<double, 3> jumps{};
  for (std::size_t i = 0; i < product(lattice.shape); ++i)
    for (int axis = 0; axis < 3; ++axis)
      if (MultiIndex next = unflatten(i, lattice.shape); ++next[axis] < lattice.shape[axis])
      {
        const double ratio = overview.minima.at(next) / overview.minima.all_values()[i];
        jumps[axis] += std::max(ratio, 1 / ratio) > least_ratio ? 1 : 0;
      }
  std::sort(jumps.begin(), jumps.end());
  return jumps[0] + jumps[1] > least_share * double(product(lattice.shape));
}

/// The relative error of the wavenumber, by Ainsworth and Wajid (2010).
double phase_error(int p, double kh, Quadrature quadrature)
{
  const auto plain = [&](int n)
  { return std::pow(std::tgamma(n + 1) / std::tgamma(2 * n + 1), 2) * std::pow(kh, 2 * n) / (2 * n + 1); };
  return quadrature == Quadrature::blended ? 4 * plain(p + 1) / (2 * p - 1)
                                           : plain(p) / (quadrature == Quadrature::gauss ? 2 : 2 * p);
}

} // namespace

double first_missing(int degree, double phase)
{
  return 2 * std::abs(std::cyl_bessel_j(degree + 1, phase / 2));
}

ErrorModel::ErrorModel(const Settings &settings, const Medium &medium, double frequency,
                       const SurveyOutline &survey, double fineness, bool is_staggered,
                       const ErrorConstants &constants)
    : wavelength(medium.speeds().least / frequency), constants(constants),
      quadrature(settings.discretization.quadrature),
      // Waves spend part of their way in faster media, where the mesh is finer than they need.
      radians(2 * pi * survey.longest_path() / wavelength *
              std::sqrt(medium.speeds().least / medium.speeds().greatest)),
      roughness(roughness_of(medium, settings.dimension, survey.longest_path(), fineness))
{
  const bool is_muted =
      (settings.domain.free_surface || !settings.domain.surface.empty()) &&
      survey.ghost_ratio(medium.domain(), settings.dimension, 2 * pi / wavelength) > strong_ghost;
  // Bent cells are not sharpened, so a point under the surface feels their slope as a dipole does.
  sampling = survey.has_dipoles || !medium.is_level()                  ? constants.sampling_of_dipoles
             : settings.geometry == Geometry::axisymmetric || is_muted ? constants.sampling_under_surface
                                                                       : constants.sampling;
  if (medium.waves() && medium.waves()->in_solids)
  {
    sampling = survey.has_strains ? constants.sampling_of_strains : constants.sampling_with_solids;
    locking = std::min(constants.locking * medium.waves()->in_solids->speed_ratio, constants.most_locking);
  }
  if (is_staggered)
  {
    locking = 0;
    further_degrees = 1;
    sampling *= constants.staggering;
    surplus = Layering(medium).surplus;
  }
}

double ErrorModel::roughness_of(const Medium &medium, int dim, double path, double fineness) const
{
  double squares = 0;
  bool is_fitted = true;
  for (const Property *property : medium.properties())
  {
    if (property->is_loss())
      continue;
    const Overview &overview = property->overview();
    double greatest =
        property->grid() ? 0 : constants.steps_of_formula * std::min(1., std::pow(property->contrast(), 2));
    // Samples further apart than a wavelength make a smooth medium.
    for (int axis = 0; axis < 3 && property->grid(); ++axis)
    {
      const double spacing = property->grid()->spacing[axis];
      greatest = std::max(greatest, std::pow(overview.texture[axis] * std::min(1., wavelength / spacing), 2) *
                                        4 * path / spacing);
    }
    squares += greatest;
    for (int axis = 0; axis < dim; ++axis)
      is_fitted = is_fitted && count(overview.interfaces[axis]) <=
                                   most_interfaces(dim, medium.domain().extent(axis) / wavelength, fineness);
  }
  return std::min(std::sqrt(squares), constants.roughest) *
         std::max(is_fitted ? 1 : constants.unfitted_layers,
                  dim == 3 && medium.is_level() && has_curved_jumps(medium.mass_density())
                      ? constants.curved_density_jumps
                      : 1);
}

double ErrorModel::error(int degree, double points) const
{
  const double kh = 2 * pi * degree / (surplus * points);
  return std::hypot(
      radians *
          std::max(phase_error(degree, kh, quadrature), locking * phase_error(degree, kh, Quadrature::gauss)),
      sampling * first_missing(degree + further_degrees, kh),
      constants.medium * roughness * first_missing(degree + further_degrees, constants.shortening * kh));
}

double ErrorModel::points_for(int degree, double allowed) const
{
  constexpr double most = 400;
  constexpr double step = 1.01;
  constexpr double tenths = 10;
  double points = least_points[degree];
  while (points < most && error(degree, points) > allowed)
    points *= step;
  return std::ceil(tenths * points) / tenths;
}
} // namespace lsweeps
