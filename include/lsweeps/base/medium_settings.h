#pragma once

#include <lsweeps/base/property_settings.h>

namespace lsweeps
{
/// A part of the medium whose speed and density are complex, and may depend on the frequency.
struct ComplexMaterial
{
  /// Its number among the materials of a mesh, the layers of the ground or the labels of a mask. Without one,
  /// it fills the `region`.
  std::optional<GroupId> number;
  /// A condition on x, (y,) z. If it is empty, the material fills the domain.
  std::string region;
  /// A named model, a table's file or four formulas in f, as Medium/Complex materials describes them.
  std::string law;
};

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
  /// These replace the speed and the density where they lie. Of two that overlap, the later one holds.
  std::vector<ComplexMaterial> complex_materials = {};

  /// Returns the settings of any property.
  PropertySettings &property(MediumProperty which)
  {
    return which > MediumProperty::attenuation
               ? further[subsection_of(which)]
               : *std::array{&wave_speed, &density, &quality_factor, &attenuation}[std::size_t(which)];
  }
};

inline bool states_further(const MediumSettings &medium, MediumProperty property)
{
  const auto own = medium.further.find(subsection_of(property));
  return own != medium.further.end() && own->second.is_stated();
}

inline bool has_shear_speed(const MediumSettings &medium)
{
  return states_further(medium, MediumProperty::shear_speed);
}

/// Returns whether the speed or the density may be complex somewhere.
inline bool is_complex(const MediumSettings &medium)
{
  return !medium.complex_materials.empty() || states_further(medium, MediumProperty::speed_phase) ||
         states_further(medium, MediumProperty::density_phase);
}
} // namespace lsweeps
