#pragma once

#include <lsweeps/base/property_settings.h>

namespace lsweeps
{
/// The parameters of the subsection Medium.
struct MediumSettings
{
  PropertySettings wave_speed;
  PropertySettings density;
  PropertySettings quality_factor;
  /// The attenuation, which may be given in place of the quality factor.
  PropertySettings attenuation = {};
  std::optional<double> attenuation_exponent = {};
  std::optional<double> reference_frequency = {};
  /// The properties that only some equations have, by the names of their subsections under Medium. Those
  /// that are given choose the equation. They are "Epsilon", "Delta", "Tilt" and "Azimuth".
  std::map<std::string, PropertySettings> further = {};
  /// The density, in kg/m^3, below which the medium is sound-soft. Zero makes nothing so.
  std::optional<double> soft_below = {};
};
} // namespace lsweeps
