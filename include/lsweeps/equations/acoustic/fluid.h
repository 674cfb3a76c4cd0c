#pragma once

#include <lsweeps/medium/medium.h>

namespace lsweeps
{
/// The coefficients of the acoustic weak form at one point.
struct FluidCoefficients
{
  FluidCoefficients(const Fluid &fluid, const LossLaw &law)
      : inverse_density(1 / fluid.density),
        compressibility(inverse_density *
                        squared(law.factor(fluid.wave_speed, fluid.loss) / fluid.wave_speed))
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
} // namespace lsweeps
