#include <lsweeps/medium/porous_models.h>

#include <cmath>

namespace lsweeps
{
namespace
{
/// Those of air at 20 degrees Celsius: its viscosity in Pa s, its ratio of specific heats, and its Prandtl
/// number.
constexpr double air_viscosity = 1.81e-5;
constexpr double heat_ratio = 1.4;
constexpr double prandtl_number = .71;

/// From the characteristic impedance and the wavenumber, each over that of the gas.
ComplexFluid fluid_of_ratios(const PoreGas &gas, Complex impedance, Complex wavenumber)
{
  return {gas.speed / wavenumber, gas.density * impedance * wavenumber};
}
} // namespace

ComplexFluid delany_bazley(const PoreGas &gas, double resistivity, double frequency)
{
  const double x = 1000 * frequency / resistivity;
  return fluid_of_ratios(gas, {1 + 9.08 * std::pow(x, -.75), 11.9 * std::pow(x, -.73)},
                         {1 + 10.8 * std::pow(x, -.7), 10.3 * std::pow(x, -.59)});
}

ComplexFluid miki(const PoreGas &gas, double resistivity, double frequency)
{
  const double x = frequency / resistivity;
  return fluid_of_ratios(gas, 1. + Complex(.07, .107) * std::pow(x, -.632),
                         1. + Complex(.109, .16) * std::pow(x, -.618));
}

ComplexFluid johnson_champoux_allard(const PoreGas &gas, const Pores &pores, double frequency)
{
  // A time derivative is a product with s.
  const Complex s(0, -2 * pi * frequency);
  const double inertia = pores.tortuosity * gas.density / pores.porosity;
  const Complex density =
      inertia *
      (1. + pores.resistivity / (s * inertia) *
                std::sqrt(1. + s * air_viscosity * gas.density *
                                   std::pow(2 * pores.tortuosity /
                                                (pores.resistivity * pores.porosity * pores.viscous_length),
                                            2)));
  const Complex thermal =
      s * prandtl_number * gas.density * std::pow(pores.thermal_length, 2) / air_viscosity;
  const Complex modulus =
      gas.density * gas.speed * gas.speed / pores.porosity /
      (heat_ratio - (heat_ratio - 1) / (1. + 8. / thermal * std::sqrt(1. + thermal / 16.)));
  return {std::sqrt(modulus / density), density};
}
} // namespace lsweeps
