#include <lsweeps/equations/acoustic/acoustic_system.h>
#include <lsweeps/equations/complex_fluid/complex_fluid_equation.h>
#include <lsweeps/equations/complex_fluid/complex_projection.h>
#include <lsweeps/medium/passivity.h>

namespace lsweeps
{
bool ComplexFluidEquation::has(Feature feature) const
{
  return feature != Feature::soft_regions && feature != Feature::plane_waves &&
         feature != Feature::near_fields && feature != Feature::moment_tensors;
}

std::vector<PropertyKind> ComplexFluidEquation::further_properties() const
{
  return {PropertyKind::speed_phase(), PropertyKind::density_phase()};
}

void ComplexFluidEquation::check(const Medium &medium, int /*dim*/, Geometry /*geometry*/,
                                 const Log &log) const
{
  const Property &of_speed = speed_phase_of(medium);
  const Property &of_density = density_phase_of(medium);
  refuse_gain({of_speed.overview().greatest, of_density.overview().least}, "Medium");

  // These are phases that hold together at some place, or bounds on them that err towards a passive medium.
  std::vector<Phases> places;
  const Lattice &lattice = of_density.overview().minima.lattice();
  for (std::size_t i = 0; i < product(lattice.shape); ++i)
  {
    const Point point = lattice.point(unflatten(i, lattice.shape));
    places.push_back({of_speed.range_near({point, point}).low, of_density.range_near({point, point}).low});
  }
  for (const auto &[material, phase] : of_density.materials())
    places.push_back({of_speed.materials().count(material) > 0 ? of_speed.materials().at(material)
                      : of_speed.has_field()                   ? of_speed.overview().least
                                                               : 0,
                      phase});
  if (medium.is_lossless() && std::any_of(places.begin(), places.end(), has_active_modulus))
    log.warn("Medium: ", active_modulus_words);
}

CellFootprint ComplexFluidEquation::footprint(const Medium &medium, int /*dim*/) const
{
  return {medium.further_properties_vary() ? double(ComplexDensity::floats_per_point) : 0, false, true};
}

std::optional<std::string>
ComplexFluidEquation::caveat_of_derivatives(const Medium & /*medium*/,
                                            const VariedProperties & /*varied*/) const
{
  throw InputError(ComplexDensity::has_no_derivatives);
}

MakeProjector ComplexFluidEquation::projector(const Element &element, Complex omega) const
{
  return [&element, omega](const Medium &medium)
  { return std::make_unique<ComplexProjection>(element, medium, omega); };
}

std::unique_ptr<EquationSystem> ComplexFluidEquation::system(CellShare share, const Element &element,
                                                             const MeshPlan &plan,
                                                             const Communicator &comm) const
{
  return std::make_unique<AcousticSystem>(std::move(share), element, plan, comm,
                                          [](const Element &own)
                                          { return std::make_unique<ComplexDensity>(own); });
}
} // namespace lsweeps
