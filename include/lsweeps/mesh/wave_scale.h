#pragma once

#include <lsweeps/base/geometry.h>

#include <algorithm>
#include <cmath>

namespace lsweeps
{
/// The frequency and the speeds for which a mesh is made, and the cell sizes that follow from them.
struct WaveScale
{
  /// Returns the largest cell size that keeps the points per wavelength for waves of `speed`.
  double cell_size_for(double speed) const { return std::min(largest_cell, speed * cell_size_per_speed); }
  /// Returns the wavelength at the geometric mean of the slowest and the fastest speed. PML strengths refer
  /// to it.
  double middle_wavelength() const { return 2 * pi * std::sqrt(speed_range[0] * speed_range[1]) / omega; }
  /// Returns the wavelength for which smooth PMLs are designed. It is middle_wavelength(), rounded to a power
  /// of two times the cell size if that is stated.
  double layer_wavelength() const
  {
    return is_fixed ? largest_cell * std::exp2(std::round(std::log2(middle_wavelength() / largest_cell)))
                    : middle_wavelength();
  }
  Complex damped_omega() const { return omega * phase; }
  /// Returns the real frequency in Hz, without the damping.
  double frequency() const { return omega * phase.real() / (2 * pi); }

  /// The modulus of the complex angular frequency, and the unit complex number that gives its phase.
  double omega = 0;
  Complex phase = 1;
  /// The slowest and the fastest speed of the equation's waves in the medium.
  std::array<double, 2> speed_range{};
  double least_density = 1;
  double greatest_density = 1;
  double cell_size_per_speed = infinity;
  double largest_cell = infinity;
  /// Whether the settings state the cell size. If so, the PMLs do not follow small changes of the medium
  /// either.
  bool is_fixed = false;
  /// The least LayerShape::real_share of every PML.
  double least_real_share = 0;
};
} // namespace lsweeps
