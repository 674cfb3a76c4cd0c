#include <lsweeps/base/errors.h>
#include <lsweeps/equations/sampler.h>

namespace lsweeps
{
void Sampler::load_source(const Source &source, const AddLoad &add) const
{
  std::vector<Complex> weights;
  for (std::size_t i = 0; i < source.points.size(); ++i)
  {
    const Firing firing = source.firing(i);
    LSWEEPS_ASSERT(!firing.dipole);
    weights.push_back(firing.weight * std::exp(Complex(0, firing.delay) * system.damped_omega()));
  }
  LSWEEPS_ASSERT(!source.density && source.expression.empty() && source.transducers.empty() &&
                 !source.moves_boundaries && !source.plane_wave);
  load_receivers(locate_sources(locator, source, system.element.dim), weights, add);
}

Complex Sampler::value(const std::vector<Complex> & /*prepared*/, const Point & /*reference*/) const
{
  throw std::logic_error("an equation must read its fields.");
}

Complex Sampler::read(const std::vector<Complex> &prepared, const Location &location, int order) const
{
  LSWEEPS_ASSERT(location.component == Component::p);
  return factor_at(order, location) * value(prepared, location.reference);
}

PlaneWave Sampler::plane_wave(const Point & /*direction*/) const
{
  throw std::logic_error("an equation with plane waves must make them.");
}

std::vector<Complex> Sampler::incident_values(const PlaneWave & /*wave*/,
                                              const std::vector<Point> & /*points*/,
                                              const std::vector<Location> & /*locations*/) const
{
  throw std::logic_error("an equation with plane waves must sample them.");
}

std::vector<Complex> Sampler::far_field(const CoefficientsOf & /*coefficients*/,
                                        const std::vector<Point> & /*directions*/) const
{
  throw std::logic_error("an equation with plane waves must have a far field.");
}

std::unique_ptr<Linearisation> Sampler::linearise(Medium & /*medium*/, VariedProperties /*varied*/)
{
  throw InputError("Medium: this medium's equation has no derivatives.");
}
} // namespace lsweeps
