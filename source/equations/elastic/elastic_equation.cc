#include <lsweeps/base/errors.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/equations/acoustic/acoustic_equation.h>
#include <lsweeps/equations/anisotropic/anisotropic_equation.h>
#include <lsweeps/equations/anisotropic/thomsen.h>
#include <lsweeps/equations/elastic/elastic_equation.h>
#include <lsweeps/equations/elastic/elastic_projection.h>
#include <lsweeps/equations/elastic/elastic_system.h>
#include <lsweeps/equations/elastic/elastic_waves.h>

namespace lsweeps
{
namespace
{
/// Warns of a shear speed so small that it probably stands for zero.
void warn_of_nearly_fluid(const Medium &medium, int dim, const Log &log)
{
  constexpr double least_share = 2e-3;
  const GridWindow &shears = medium.solids()->shear_speed.overview().maxima;
  for (std::size_t i = 0; i < shears.all_values().size(); ++i)
    if (const double shear = shears.all_values()[i];
        SolidRegion::is_solid(shear) && shear < least_share * medium.wave_speed().overview().least)
      return log.warn(
          "Medium/Shear speed: it is ", rounded(shear), " m/s near ",
          point_text(shears.lattice().point(unflatten(i, shears.lattice().shape)), dim),
          ", which makes a solid with very short waves. A fluid has exactly 0, and speeds are in m/s.");
}

/// Warns of Thomsen's parameters in a fluid, unless they are one number, which is evidently meant for the
/// solids.
void warn_of_anisotropic_fluid(const Medium &medium, int dim, const Log &log)
{
  const Overview &shear = medium.solids()->shear_speed.overview();
  for (const ElasticMaterial::Key key : {ElasticMaterial::epsilon, ElasticMaterial::delta})
  {
    const Property &property = property_of(medium, key);
    const Lattice &lattice = property.overview().minima.lattice();
    for (std::size_t i = 0; i < product(lattice.shape) && property.has_field() && !property.is_uniform(); ++i)
    {
      const Point point = lattice.point(unflatten(i, lattice.shape));
      const Box around{point - 2 * lattice.spacing, point + 2 * lattice.spacing};
      if (const Range range = property.overview().range({point, point});
          range.low * range.high > 0 && !SolidRegion::is_solid(shear.maxima.range(around).high))
        return log.warn(property.parameter(), ": it is not zero near ", point_text(point, dim),
                        ", but the Shear speed is. A fluid beside solids is isotropic.");
    }
  }
}
} // namespace

bool ElasticEquation::has(Feature feature) const
{
  return feature != Feature::soft_regions && feature != Feature::assembled_operator &&
         feature != Feature::near_fields;
}

std::vector<PropertyKind> ElasticEquation::further_properties() const
{
  const std::string otherwise = " | value values model data";
  const auto renamed = [&](PropertyKind kind, const std::string &name, const std::string &usual_names,
                           const std::string &meaning)
  {
    kind.parameter = "Medium/" + name;
    kind.noun = lower_case(name);
    kind.usual_names = usual_names + otherwise;
    kind.meaning = meaning;
    return kind;
  };
  PropertyKind shear =
      renamed(PropertyKind::wave_speed(), "Shear speed", "vs cs shear_speed shear_velocity | vsv beta shear",
              "The speed of S waves, which makes the medium an elastic solid. Where it is zero or not given, "
              "the medium is a fluid.");
  shear.smallest = SolidRegion::no_speed;
  shear.marks_solids = true;
  PropertyKind quality =
      renamed(PropertyKind::quality_factor(), "Shear quality factor", "qs qmu | q_s shear_quality",
              "Q of S waves. By default they have the loss of P waves. In a fluid it may be zero.");
  quality.smallest = SolidRegion::no_speed;
  const std::vector<PropertyKind> thomsen = AnisotropicEquation().further_properties();
  return {shear,
          quality,
          renamed(PropertyKind::attenuation(), "Shear attenuation",
                  "alpha_s alphas shear_attenuation | alpha_coeff_shear",
                  "The decay of the amplitude of S waves, in place of their quality factor. It has the "
                  "Exponent of the Attenuation."),
          thomsen[Thomsen::of_epsilon],
          thomsen[Thomsen::of_delta],
          renamed(thomsen[Thomsen::of_epsilon], "Gamma", "gamma gam | thomsen_gamma g",
                  "Thomsen's gamma of a solid: the speed of SH waves across the axis of symmetry is the "
                  "Shear speed times sqrt(1 + 2 gamma). It is zero where it is not given."),
          thomsen[Thomsen::of_tilt],
          thomsen[Thomsen::of_azimuth]};
}

void ElasticEquation::check(const Medium &medium, int dim, Geometry geometry, const Log &log) const
{
  using M = ElasticMaterial;
  const Property &shear = property_of(medium, M::shear_speed);
  for (const M::Key key : {M::shear_quality, M::shear_attenuation, M::gamma})
    require(shear.is_given() || !property_of(medium, key).is_given(),
            property_of(medium, key).parameter() +
                ": this is a property of solids, so it needs a Medium/Shear speed.");
  require(!property_of(medium, M::shear_quality).is_given() ||
              !property_of(medium, M::shear_attenuation).is_given(),
          "Medium: both a Shear quality factor and a Shear attenuation are given. Keep one.");
  check_axis_of_symmetry(property_of(medium, M::tilt), property_of(medium, M::azimuth),
                         has_anisotropy(medium), dim, geometry, log);
  if (!medium.mass_density().is_given())
    log.warn("Medium: a Shear speed is given but no Density, so the density is 1 kg/m^3 everywhere, and "
             "displacements are those of so light a medium.");
  // No solid is this much slower in shear, but kilometres are.
  constexpr double greatest_speed_ratio = 200;
  require(!SolidRegion::is_solid(shear.overview().greatest) || shear.has_unit() ||
              shear.overview().greatest * greatest_speed_ratio > medium.wave_speed().overview().least ||
              shear.grid() == nullptr,
          text("Medium/Shear speed: no value is above ", rounded(shear.overview().greatest),
               ". If the file is in km/s, set its Unit = km/s, and else m/s."));
  warn_of_nearly_fluid(medium, dim, log);
  warn_of_anisotropic_fluid(medium, dim, log);
}

std::optional<Waves> ElasticEquation::waves(const Medium &medium, int dim) const
{
  return elastic_waves(medium, dim);
}

int ElasticEquation::components(const Medium &medium, int dim) const
{
  return 1 + displacements_for(strains_in(dim, medium.geometry));
}

void ElasticEquation::choose_unknowns(Cells &cells, const Element &element, const MeshPlan &plan,
                                      const Communicator &comm) const
{
  choose_elastic_unknowns(cells, element, plan, comm);
}

std::optional<SeparableForm> ElasticEquation::separable_form() const
{
  return AcousticEquation().separable_form();
}

CellFootprint ElasticEquation::footprint(const Medium &medium, int dim) const
{
  using M = ElasticMaterial;
  const int moduli = has_anisotropy(medium) ? ElasticParts::moduli_for(strains_in(dim, medium.geometry))
                                            : ElasticParts::isotropic;
  const bool has_shear_loss = property_of(medium, M::shear_quality).is_given() ||
                              property_of(medium, M::shear_attenuation).is_given();
  const std::vector<const Property *> all = medium.properties();
  const bool has_grid = std::any_of(all.begin(), all.end(),
                                    [](const Property *property) { return property->grid() != nullptr; });
  return {has_grid ? 2. * moduli : 0, false, has_shear_loss && medium.is_lossless()};
}

MakeProjector ElasticEquation::projector(const Element &element, Complex omega) const
{
  return [&element, omega](const Medium &medium)
  { return std::make_unique<ElasticProjection>(element, medium, omega); };
}

std::unique_ptr<EquationSystem> ElasticEquation::system(CellShare share, const Element &element,
                                                        const MeshPlan &plan, const Communicator &comm) const
{
  return std::make_unique<ElasticSystem>(std::move(share), element, plan, comm);
}
} // namespace lsweeps
