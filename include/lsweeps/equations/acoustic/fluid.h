#pragma once

#include <lsweeps/medium/medium.h>

namespace lsweeps
{
/// The coefficients of the acoustic weak form at one point.
struct FluidCoefficients
{
  /// Takes the speed c, the density rho and the loss, which `law` interprets.
  FluidCoefficients(double c, double rho, double loss, const LossLaw &law)
      : inverse_density(1 / rho), compressibility(1 / (rho * c * c) * squared(law.factor(c, loss)))
  {
  }
  FluidCoefficients(const Fluid &fluid, const LossLaw &law)
      : FluidCoefficients(fluid.wave_speed, fluid.density, fluid.loss, law)
  {
  }

  double inverse_density;
  /// 1/(rho c^2), with the attenuation in its imaginary part.
  Complex compressibility;

private:
  static Complex squared(Complex factor) { return factor * factor; }
};

/// Returns the derivative of the compressibility with respect to the wave speed (`property` 0), the density
/// (1) or the loss (2).
inline Complex compressibility_slope(int property, double c, double rho, double loss, const LossLaw &law)
{
  const Complex factor = law.factor(c, loss);
  return factor / (rho * c * c) *
         (property == 0   ? 2. * (law.factor_by_speed(loss) - factor / c)
          : property == 1 ? -factor / rho
                          : 2. * law.factor_by_loss(c, loss));
}

/// Calls visit(coefficients) for each of the tensor-product `points`, whose coordinates must ascend. The
/// first axis runs fastest.
template <typename Visit>
void for_each_fluid(const Medium &medium, TensorPoints points, GroupId material, const LossLaw &law,
                    const Visit &visit)
{
  const std::size_t size = points[0].size() * points[1].size() * points[2].size();
  const Medium::Samples &samples = medium.sample(std::move(points), material);
  const auto at = [&](int property, std::size_t i)
  { return samples[property][samples[property].size() == 1 ? 0 : i]; };
  for (std::size_t i = 0; i < size; ++i)
    visit(FluidCoefficients(at(0, i), at(1, i), at(2, i), law));
}
} // namespace lsweeps
