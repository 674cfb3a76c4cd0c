#pragma once

#include <lsweeps/base/types.h>

/// The equivalent fluids of porous materials with a rigid frame, for the time factor exp(-i omega t).
namespace lsweeps
{
/// The speed in m/s and the density in kg/m^3 of a fluid at one frequency.
struct ComplexFluid
{
  Complex speed;
  Complex density;
};

/// The gas in the pores. By default it is air at 20 degrees Celsius.
struct PoreGas
{
  double speed = 343;
  double density = 1.204;
};

/// These are the power laws of Delany and Bazley (1970) and of Miki (1990) for fibrous materials. The
/// `resistivity` to flow is in Pa s/m^2. They were fitted where frequency / resistivity lies between 0.01
/// and 1.
ComplexFluid delany_bazley(const PoreGas &gas, double resistivity, double frequency);
ComplexFluid miki(const PoreGas &gas, double resistivity, double frequency);

struct Pores
{
  double resistivity;
  double porosity;
  double tortuosity;
  /// The two characteristic lengths, in metres.
  double viscous_length;
  double thermal_length;
};

/// The density is that of Johnson, Koplik and Dashen (1987), and the bulk modulus that of Champoux and Allard
/// (1991). Both are divided by the porosity, so the velocity is the flow through a unit of the material's
/// whole area.
ComplexFluid johnson_champoux_allard(const PoreGas &gas, const Pores &pores, double frequency);
} // namespace lsweeps
