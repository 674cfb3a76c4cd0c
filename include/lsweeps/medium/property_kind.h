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
    /// A value v in this unit is factor * v^exponent in SI units.
    double factor = 1;
    double exponent = 1;
  };

  /// The values of a property that may be zero or negative.
  struct Signed
  {
    /// The values must lie above the first and below the second of these.
    double least;
    double greatest;
    /// The change of the property that counts as a relative change of 1 in the wavenumber.
    double scale;
  };

  static PropertyKind wave_speed();
  static PropertyKind density();
  static PropertyKind quality_factor();
  /// An attenuation's values are not converted to SI units here, since LossLaw interprets their unit.
  static PropertyKind attenuation();
  /// The arguments of a complex speed and of a complex density, whose values are kept in degrees.
  static PropertyKind speed_phase();
  static PropertyKind density_phase();
  /// Returns the units of an angle that is kept in degrees.
  static std::vector<Unit> angle_units();

  /// Returns the unit that `spelling` names in any usual way, or nothing if it is unknown. An empty spelling
  /// gives the SI unit.
  std::optional<Unit> unit(std::string_view spelling) const;
  /// Returns the factor that takes a value in that unit to SI units, or nothing unless it is a known
  /// multiple.
  std::optional<double> factor_of(std::string_view spelling) const;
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

  /// If this is set, the property need not be positive, and it is zero wherever it is not given.
  std::optional<Signed> signs = {};
  /// What the parameter's description says of it, if its noun does not say enough.
  std::string meaning = {};
  /// Whether it is a quality factor or an attenuation.
  bool is_loss = false;
  bool is_attenuation = false;
  /// Whether the medium is solid where this property is positive, and fluid where it is zero.
  bool marks_solids = false;

  /// Returns the value of a material that has none of its own, which for a loss means no loss. It returns
  /// nothing for a property that every material must state.
  std::optional<double> otherwise() const
  {
    return signs || largest + smallest > 0 ? std::optional(largest + smallest) : std::nullopt;
  }
  /// Returns whether a value is physical. A positive one must be within the range of a float, with room for
  /// its square. Bytes in the wrong order or of the wrong type are not.
  bool allows(double value) const
  {
    return signs ? value > signs->least && value < signs->greatest : value > 1e-15 && value < 1e15;
  }
  /// Returns the words that follow "it must" in the message for any other value.
  std::string requirement() const;
};
} // namespace lsweeps
