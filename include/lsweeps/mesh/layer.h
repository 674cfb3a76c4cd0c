#pragma once

#include <lsweeps/mesh/region.h>

#include <vector>

namespace lsweeps
{
/// How a layer's stretch grows with t = depth / width: as (real_share + i) t^exponent exp(growth t).
struct LayerShape
{
  double exponent = 0;
  double growth = 0;
  double real_share = 0;

  /// One that is smooth enough to start anywhere within a cell, for a layer of `steps` between DoFs that each
  /// span `wavelengths_per_step`. Where that is little, as at a very low frequency, the near field needs room
  /// too: the stretch then has a real part, and grows geometrically.
  static LayerShape smooth(int steps, double wavelengths_per_step);
  /// The steps that such a layer needs for its growth.
  static double growth_steps(double wavelengths_per_step);
};

/// A perfectly matched layer of some width: it stretches its axis by s = 1 + excess(depth).
class LayerProfile
{
public:
  LayerProfile() = default;

  /// A wave of `wavenumber` that goes in head-on and comes back is damped by exp(-strength).
  LayerProfile(double width, double wavenumber, double strength, const LayerShape &shape);

  Complex excess(double depth) const;
  /// Its integral from the layer's face on.
  Complex shift(double depth) const;

private:
  double width = 1;
  LayerShape shape;
  Complex amplitude = 0;
};

/// The complex stretch of the coordinates: a sum of layers along each axis. Time is stretched too: damping
/// turns omega by `phase`, and the layers are turned back by as much, so that they absorb alike.
class Stretch
{
public:
  /// The layer lies beyond `start`, on the `side` -1 or 1.
  void add(int axis, double start, int side, const LayerProfile &profile)
  {
    layers[axis].push_back({start, side, profile});
  }

  /// A layer that stretches the distance from a ball's centre, beyond its surface.
  void add_round(const Ball &ball, const LayerProfile &profile) { round = {ball, profile}; }

  /// Without the round layer.
  Complex operator()(int axis, double x) const;
  bool touches(const Box &box) const;

  /// The derivative of the stretched position, which is symmetric: its inverse, and its determinant.
  struct Jacobian
  {
    std::array<std::array<Complex, 3>, 3> inverse;
    Complex determinant;
  };
  Jacobian jacobian(const Point &point, int dim) const;
  /// The stretched x. It is never zero, so that a term may be divided by it.
  Complex radius(const Point &point, double cell_size) const;

  Complex phase = 1;
  /// Of an axisymmetric problem: the field goes as cos(order phi), and integrals have the weight 2 pi radius.
  std::optional<int> order;

private:
  struct Layer
  {
    double start;
    int side;
    LayerProfile profile;
  };
  std::array<std::vector<Layer>, 3> layers;
  std::optional<std::pair<Ball, LayerProfile>> round;
};
} // namespace lsweeps
