#include <lsweeps/equations/acoustic/acoustic_equation.h>
#include <lsweeps/equations/acoustic/acoustic_system.h>
#include <lsweeps/equations/anisotropic/anisotropic_equation.h>
#include <lsweeps/equations/anisotropic/anisotropic_projection.h>
#include <lsweeps/equations/anisotropic/anisotropic_waves.h>
#include <lsweeps/equations/anisotropic/cell_anisotropy.h>

namespace lsweeps
{
namespace
{
/// At -1/2 the speed across the axis, or that of the normal moveout, is zero. A change of either parameter
/// changes the speed by about as much.
constexpr PropertyKind::Signed thomsen_values{-.5, 100, 1};
/// With an epsilon of 0.15, each degree changes the speed by up to a four hundredth.
constexpr PropertyKind::Signed angle_values{-1e5, 1e5, 400};
constexpr double degrees_per_radian = 180 / pi;
constexpr double whole_turn = 360;
/// Rocks seldom exceed this epsilon or delta, while percentages do.
constexpr double usual_greatest = 1;

double largest_size(const Property &property)
{
  return std::max(-property.overview().least, property.overview().greatest);
}

/// `usual_radians` is the greatest size that the angle is likely to have in radians.
void warn_of_unit(const Property &angle, double usual_radians, const Log &log)
{
  constexpr double rounding = 1.001;
  const double size = largest_size(angle);
  if (angle.grid() != nullptr && !angle.has_unit() && size > 0 && size < rounding * usual_radians)
    log.warn(angle.parameter(), ": no angle is larger than ", rounded(size),
             ". They are taken as degrees: if the file is in radians, set Unit = radians, and else Unit = "
             "degrees.");
  if (starts_with(angle.unit_name(), "rad") && size > rounding * whole_turn)
    log.warn(angle.parameter(), ": the angles reach ", rounded(size / degrees_per_radian),
             " radians, more than a whole turn. If they are degrees, set Unit = degrees.");
}

/// Between two nodes the axis would swing round, where the grid means one that hardly turns.
void warn_of_wrapping(const Property &angle, double period, int dim, const Log &log)
{
  constexpr double share_of_period = .85;
  const Overview &overview = angle.overview();
  const Lattice &lattice = overview.minima.lattice();
  for (std::size_t i = 0; i < product(lattice.shape) && angle.grid() != nullptr; ++i)
    if (const Point place = lattice.point(unflatten(i, lattice.shape));
        overview.range({place + .25 * lattice.spacing, place + .75 * lattice.spacing}).width() >
        share_of_period * period)
      return log.warn(
          angle.parameter(), ": it jumps by nearly ", period, " degrees near ", point_text(place, dim),
          ", and is interpolated through the angles between. If it only wraps round there, unwrap it.");
}

/// Eliminating w leaves products of the g of two places, which are imaginary if one g is real and the other
/// is not.
void warn_of_both_signs(const Medium &medium, int dim, const Log &log)
{
  constexpr double harmless = 1e-3;
  const auto [of_epsilon, of_delta] = greatest_excesses(medium);
  if (std::sqrt(of_epsilon.size * of_delta.size) > harmless)
    log.warn("Medium: Epsilon exceeds Delta by ", rounded(of_epsilon.size), " near ",
             point_text(of_epsilon.place, dim), ", and Delta exceeds Epsilon by ", rounded(of_delta.size),
             " near ", point_text(of_delta.place, dim),
             ". Where two such rocks lie within a wavelength of each other, the equation does not conserve "
             "energy, and a wave that is guided along them may grow. The error estimate does not see that. "
             "To rule it out, keep Delta at or below Epsilon.");
}

/// Returns whether the second field is coupled to the pressure somewhere, and whether it is so everywhere.
std::pair<bool, bool> coupling_of(const Medium &medium)
{
  const Range range = medium.waves().value().coupled.value().range(medium.domain());
  return {range.high > 0, range.low > 0};
}
} // namespace

bool AnisotropicEquation::has(Feature feature) const
{
  return feature != Feature::soft_regions && feature != Feature::motion && feature != Feature::plane_waves &&
         feature != Feature::near_fields && feature != Feature::moment_tensors;
}

std::vector<PropertyKind> AnisotropicEquation::further_properties() const
{
  const std::vector<PropertyKind::Unit> ratios{{""},         {"1"},      {"none"},        {"dimensionless"},
                                               {"unitless"}, {"%", .01}, {"percent", .01}};
  const std::vector<PropertyKind::Unit> angles = PropertyKind::angle_units();
  const std::string otherwise = " | value values model data";
  return {{"Medium/Epsilon", "epsilon", "epsilon eps | thomsen_epsilon e" + otherwise, ratios, 0, 0,
           thomsen_values,
           "Thomsen's epsilon: the speed across the axis of symmetry is c sqrt(1 + 2 epsilon). It is zero "
           "where it is not given."},
          {"Medium/Delta", "delta", "delta del | thomsen_delta d" + otherwise, ratios, 0, 0, thomsen_values,
           "Thomsen's delta: the speed of the normal moveout is c sqrt(1 + 2 delta). It is zero where it is "
           "not given."},
          {"Medium/Tilt", "tilt", "tilt theta | dip tilt_angle" + otherwise, angles, 0, 0, angle_values,
           "The angle from the z axis to the axis of symmetry, which is (sin t, cos t) in 2D."},
          {"Medium/Azimuth", "azimuth", "azimuth phi | azim azi" + otherwise, angles, 0, 0, angle_values,
           "In 3D, the angle from x towards y of the direction in which the axis is tilted."}};
}

void check_axis_of_symmetry(const Property &tilt, const Property &azimuth, bool is_anisotropic, int dim,
                            Geometry geometry, const Log &log)
{
  require(dim == 3 || largest_size(azimuth) == 0, "Medium/Azimuth: it needs Dimension = 3. Over a 2D model "
                                                  "the axis of symmetry lies in the model's plane.");
  require(geometry != Geometry::axisymmetric || largest_size(tilt) == 0,
          "Medium/Tilt: an axisymmetric problem needs a vertical axis of symmetry. Use Dimension = 3.");
  if (!is_anisotropic && (tilt.is_given() || azimuth.is_given()))
    log.warn("Medium: without an Epsilon or a Delta the medium is isotropic, so its Tilt and Azimuth have no "
             "effect.");
  else if (azimuth.is_given() && !tilt.is_given())
    log.warn("Medium/Azimuth: without a Tilt the axis is vertical, so its azimuth has no effect.");
  warn_of_unit(tilt, pi, log);
  warn_of_unit(azimuth, 2 * pi, log);
  warn_of_wrapping(tilt, whole_turn / 2, dim, log);
  warn_of_wrapping(azimuth, whole_turn, dim, log);
}

void AnisotropicEquation::check(const Medium &medium, int dim, Geometry geometry, const Log &log) const
{
  bool is_given = false;
  for (const Thomsen::Parameter parameter : {Thomsen::of_epsilon, Thomsen::of_delta})
  {
    const Property &own = medium.further(parameter);
    is_given = is_given || own.is_given();
    if (own.overview().greatest > usual_greatest && !own.has_unit())
      log.warn(own.parameter(), ": it reaches ", rounded(own.overview().greatest),
               ", which few rocks do. If that is a percentage, divide it by 100, or give it the Unit %.");
  }
  check_axis_of_symmetry(medium.further(Thomsen::of_tilt), medium.further(Thomsen::of_azimuth), is_given, dim,
                         geometry, log);
  warn_of_both_signs(medium, dim, log);
}

std::optional<Waves> AnisotropicEquation::waves(const Medium &medium, int dim) const
{
  return anisotropic_waves(medium, dim);
}

int AnisotropicEquation::components(const Medium &medium, int /*dim*/) const
{
  return coupling_of(medium).first ? 2 : 1;
}

CellFootprint AnisotropicEquation::footprint(const Medium &medium, int dim) const
{
  const Overview &epsilon = medium.further(Thomsen::of_epsilon).overview();
  const Overview &delta = medium.further(Thomsen::of_delta).overview();
  return {medium.further_properties_vary() ? Layout(dim, is_tilted(medium)).size() : 0., is_tilted(medium),
          delta.least > epsilon.least || delta.greatest > epsilon.greatest};
}

std::optional<std::string> AnisotropicEquation::caveat_of_derivatives(const Medium &medium,
                                                                      const VariedProperties &varied) const
{
  const bool by_epsilon = varied[Thomsen::first_property + Thomsen::of_epsilon];
  const bool by_delta = varied[Thomsen::first_property + Thomsen::of_delta];
  const auto [is_coupled, is_coupled_everywhere] = coupling_of(medium);
  if (is_coupled_everywhere || (!by_epsilon && !by_delta))
    return std::nullopt;
  require(is_coupled || (by_epsilon && by_delta),
          text("Medium/", by_epsilon ? "Epsilon" : "Delta",
               ": the equation holds the root of epsilon - delta, so there is no derivative by either alone "
               "while they are equal everywhere. Let them differ, as by 0.01."));
  return "the equation holds the root of epsilon - delta, which has no derivative where the two are equal, "
         "as in water. There the derivative by delta is that for a change of both alike, and the derivative "
         "by epsilon leaves the root out.";
}

MakeProjector AnisotropicEquation::projector(const Element &element, Complex omega) const
{
  return [&element, omega](const Medium &medium)
  { return std::make_unique<AnisotropicProjection>(element, medium, omega); };
}

std::unique_ptr<EquationSystem> AnisotropicEquation::system(CellShare share, const Element &element,
                                                            const MeshPlan &plan,
                                                            const Communicator &comm) const
{
  return std::make_unique<AcousticSystem>(std::move(share), element, plan, comm,
                                          [&](const Element &own)
                                          { return std::make_unique<CellAnisotropy>(own, plan); });
}

std::optional<SeparableForm> AnisotropicEquation::separable_form() const
{
  return AcousticEquation().separable_form();
}
} // namespace lsweeps
