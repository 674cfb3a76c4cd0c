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
    /// A positive value v is factor * v^exponent in SI.
    double factor = 1;
    double exponent = 1;
  };

  static PropertyKind wave_speed();
  static PropertyKind density();
  static PropertyKind quality_factor();
  /// Its values stay in their unit, which LossLaw reads.
  static PropertyKind attenuation();

  /// In any usual spelling; the SI unit for none.
  std::optional<Unit> unit(std::string_view spelling) const;
  double to_si(double value, const Unit &given) const;

  std::string parameter;
  std::string noun;
  /// As ArrayRequest::usual_names.
  std::string usual_names;
  /// The SI unit first.
  std::vector<Unit> units;
  /// Unless zero, what stands for an infinite value.
  double largest = 0;
  /// Unless zero, what stands for zero.
  double smallest = 0;

  /// What a material that has no value gets; zero if it needs one.
  double lossless() const { return largest + smallest; }
};
} // namespace lsweeps
