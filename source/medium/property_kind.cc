#include <lsweeps/base/strings.h>
#include <lsweeps/formats/units.h>
#include <lsweeps/medium/loss_law.h>
#include <lsweeps/medium/property_kind.h>

#include <cmath>

namespace lsweeps
{
PropertyKind PropertyKind::wave_speed()
{
  return {"Medium/Wave speed",
          "wave speed",
          "vp v c m vel velocity speed | sound_speed soundspeed sound_velocity speed_of_sound sos ssp c0 cp "
          "speed_of_sound_in_sea_water speed_of_sound_in_air "
          "| value values model data",
          {{"m/s"},
           {"km/s", 1000},
           {"ft/s", .3048},
           {"kft/s", 304.8},
           {"cm/s", .01},
           {"mm/us", 1000},
           {"s/m", 1, -1},
           {"s/km", 1000, -1},
           {"us/m", 1e6, -1},
           {"us/ft", 304800, -1},
           {"s^2/m^2", 1, -.5},
           {"s^2/km^2", 1000, -.5}}};
}

PropertyKind PropertyKind::density()
{
  return {"Medium/Density",
          "density",
          "rho den dens density | rhob rho0 sea_water_density air_density | value values model data",
          {{"kg/m^3"}, {"g/cm^3", 1000}, {"kg/dm^3", 1000}, {"t/m^3", 1000}}};
}

PropertyKind PropertyKind::quality_factor()
{
  // Over a million wavelengths this takes 3e-6 of the amplitude.
  constexpr double lossless = 1e12;
  PropertyKind kind{"Medium/Quality factor",
                    "quality factor",
                    "q qp | quality qkappa | value values model data",
                    {{""}, {"1"}, {"none"}, {"dimensionless"}, {"unitless"}},
                    lossless};
  kind.is_loss = true;
  return kind;
}

PropertyKind PropertyKind::attenuation()
{
  PropertyKind kind{"Medium/Attenuation",
                    "attenuation",
                    "alpha attenuation att atten | alpha_coeff absorption | value values model data",
                    {}};
  kind.smallest = LossLaw::no_attenuation;
  kind.is_attenuation = true;
  kind.is_loss = true;
  for (const AttenuationUnit &unit : attenuation_units)
    kind.units.push_back({std::string(unit.name)});
  return kind;
}

std::vector<PropertyKind::Unit> PropertyKind::angle_units()
{
  return {{"degrees"}, {"degree"}, {"deg"}, {"radians", 180 / pi}, {"radian", 180 / pi}, {"rad", 180 / pi}};
}

PropertyKind PropertyKind::speed_phase()
{
  return {"Medium/Speed phase",
          "phase of the speed",
          "speed_phase | phase value values model data",
          angle_units(),
          0,
          0,
          Signed{-90, 90, 180 / pi},
          "arg c of a complex speed, whose modulus is the Wave speed. It is negative where waves decay, and "
          "zero where it is not given."};
}

PropertyKind PropertyKind::density_phase()
{
  return {"Medium/Density phase",
          "phase of the density",
          "density_phase | phase value values model data",
          angle_units(),
          0,
          0,
          Signed{-180, 180, 180 / pi},
          "arg rho of a complex density, whose modulus is the Density. It is positive where the flow is "
          "damped, and zero where it is not given."};
}

std::optional<PropertyKind::Unit> PropertyKind::unit(std::string_view spelling) const
{
  const std::string plain = plain_unit(spelling);
  for (const Unit &known : units)
    if (plain.empty() || plain == plain_unit(known.name))
      return known;
  return std::nullopt;
}

std::optional<double> PropertyKind::factor_of(std::string_view spelling) const
{
  const std::optional<Unit> known = unit(spelling);
  return known && known->exponent == 1 ? std::optional(known->factor) : std::nullopt;
}

double PropertyKind::to_si(double value, const Unit &given) const
{
  if (signs)
    return given.factor * value;
  if (largest > 0 && value > largest)
    return largest;
  if (value >= 0 && value < smallest)
    return smallest;
  return !(value > 0) ? value
                      : given.factor * (given.exponent == 1 ? value : std::pow(value, given.exponent));
}

std::string PropertyKind::requirement() const
{
  return signs          ? text("lie above ", signs->least, " and below ", signs->greatest)
         : smallest > 0 ? "be zero or positive"
                        : "be positive and of a physical size";
}
} // namespace lsweeps
