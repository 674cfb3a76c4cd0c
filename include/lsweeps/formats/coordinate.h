#pragma once

#include <lsweeps/formats/container.h>

namespace lsweeps
{
/// The meaning of the coordinate along one axis of an array, as inferred from names and attributes.
struct Coordinate
{
  /// Infers it from a name alone, such as "lat", "Depth (km)" or "projection_x_coordinate".
  explicit Coordinate(std::string_view name);
  /// Infers it from a variable, by chapter 4 of the CF conventions. In order of precedence it uses the
  /// variable's attributes, the `label` of its dimension, the NAME of an HDF5 dimension scale, and its path.
  Coordinate(Container &container, const std::string &variable, std::string_view label);

  /// Returns the metres per unit of the coordinate, or nothing if it is not a distance. A coordinate without
  /// a unit is taken to be in metres.
  std::optional<double> metres() const;

  /// The axis, coded as in AxisLabel::name.
  char axis = 0;
  /// The unit, in lower case.
  std::string unit;
  bool points_up = false;
  /// Whether it is a longitude or a latitude.
  bool is_angle = false;

private:
  /// Adopts whatever `other`, which is more reliable, specifies.
  void overrule(const Coordinate &other);
};
} // namespace lsweeps
