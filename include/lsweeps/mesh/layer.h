#pragma once

#include <lsweeps/base/geometry.h>

#include <vector>

namespace lsweeps
{
/// A perfectly matched layer of some width: it stretches its axis by s = 1 + excess(depth), with
/// excess = amplitude t^n exp(growth t) and t = depth / width.
class LayerProfile
{
public:
  LayerProfile() = default;

  /// A wave of `wavenumber` that goes in head-on and comes back is damped by exp(-strength).
  /// `wavelengths_per_step` is what one step between DoFs spans. Where that is little, as at a very low
  /// frequency, the near field needs room too: the stretch then has a real part, and grows geometrically.
  LayerProfile(double width, double wavenumber, double strength, double wavelengths_per_step,
               double exponent);

  /// The steps between DoFs that such a layer needs for its growth.
  static double growth_steps(double wavelengths_per_step);

  Complex excess(double depth) const;

private:
  double width = 1;
  double exponent = 0;
  double growth = 0;
  Complex amplitude = 0;
};

/// The complex stretch of the coordinates: a sum of layers along each axis.
class Stretch
{
public:
  /// The layer lies beyond `start`, on the `side` -1 or 1.
  void add(int axis, double start, int side, const LayerProfile &profile)
  {
    layers[axis].push_back({start, side, profile});
  }

  Complex operator()(int axis, double x) const;
  bool touches(const Box &box) const;

private:
  struct Layer
  {
    double start;
    int side;
    LayerProfile profile;
  };
  std::array<std::vector<Layer>, 3> layers;
};
} // namespace lsweeps
