#pragma once

#include <lsweeps/formats/container.h>

namespace lsweeps
{
/// What names and attributes say of the coordinate along one axis of an array.
struct Coordinate
{
  /// By a name alone, such as "lat", "Depth (km)" or "projection_x_coordinate".
  explicit Coordinate(std::string_view name);
  /// Of a variable, by CF's chapter 4. Its attributes win over the `label` of its dimension, that over the
  /// NAME of a dimension scale, and that over its path.
  Coordinate(Container &container, const std::string &variable, std::string_view label);

  /// Per unit, where one without a unit is in metres; none if it is no distance.
  std::optional<double> metres() const;

  /// As AxisLabel::name.
  char axis = 0;
  /// In lower case.
  std::string unit;
  bool points_up = false;
  /// Whether it is a longitude or a latitude.
  bool is_angle = false;

private:
  /// Takes over what a surer source says.
  void overrule(const Coordinate &other);
};
} // namespace lsweeps
