#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace lsweeps
{
/// The name and the units of a property.
struct PropertyKind
{
  struct Unit
  {
    std::string name;
    /// A positive value v in this unit is factor * v^exponent in SI units.
    double factor = 1;
    double exponent = 1;
  };

  static PropertyKind wave_speed();
  static PropertyKind density();
  static PropertyKind quality_factor();
  /// An attenuation's values are not converted to SI units here, since LossLaw interprets their unit.
  static PropertyKind attenuation();

  /// Returns the unit that `spelling` names in any usual way, or nothing if it is unknown. An empty spelling
  /// gives the SI unit.
  std::optional<Unit> unit(std::string_view spelling) const;
  double to_si(double value, const Unit &given) const;
  /// Returns the name of the property's subsection under Medium.
  std::string subsection() const { return parameter.substr(parameter.find('/') + 1); }

  std::string parameter;
  std::string noun;
  /// The names that the property's array usually has in a file, in the form of ArrayRequest::usual_names.
  std::string usual_names;
  /// The accepted units, with the SI unit first.
  std::vector<Unit> units;
  /// The finite value that stands for infinity, or zero if the property may not be infinite.
  double largest = 0;
  /// The small positive value that stands for zero, or zero if the property may not vanish.
  double smallest = 0;

  /// Returns the value that means no loss, which a material without a value gets. It is zero for a property
  /// that every material must state.
  double lossless() const { return largest + smallest; }
};
} // namespace lsweeps
