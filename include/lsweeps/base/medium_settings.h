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
  /// that are given choose the equation. Their names are those of subsection_of().
  std::map<std::string, PropertySettings> further = {};
  /// The density, in kg/m^3, below which the medium is sound-soft. Zero makes nothing so.
  std::optional<double> soft_below = {};

  /// Returns the settings of any property.
  PropertySettings &property(MediumProperty which)
  {
    return which > MediumProperty::attenuation
               ? further[subsection_of(which)]
               : *std::array{&wave_speed, &density, &quality_factor, &attenuation}[std::size_t(which)];
  }
};

inline bool has_shear_speed(const MediumSettings &medium)
{
  const auto own = medium.further.find(subsection_of(MediumProperty::shear_speed));
  return own != medium.further.end() && own->second.is_stated();
}
} // namespace lsweeps
