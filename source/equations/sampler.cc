#include <lsweeps/base/errors.h>
#include <lsweeps/equations/sampler.h>

namespace lsweeps
{
PlaneWave Sampler::plane_wave(const Point & /*direction*/) const
{
  throw InputError("Survey/Plane waves: this medium's equation has none.");
}

std::vector<Complex> Sampler::far_field(const CoefficientsOf & /*coefficients*/,
                                        const std::vector<Point> & /*directions*/) const
{
  throw InputError("Survey: this medium's equation has no far field.");
}

std::unique_ptr<Linearisation> Sampler::linearise(Medium & /*medium*/, VariedProperties /*varied*/)
{
  throw InputError("Medium: this medium's equation has no derivatives.");
}
} // namespace lsweeps
