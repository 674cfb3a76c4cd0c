#pragma once

#include <lsweeps/api/simulation.h>

namespace lsweeps
{
/// What acousticians make of the pressure p at a point.
struct Level
{
  /// |p|, in Pa.
  double amplitude;
  /// Of its root mean square, in dB over the reference pressure.
  double level;
  /// -20 log10 |p / p at 1 m from the source in a lossless free space|; NaN unless that is one monopole.
  double transmission_loss;
  /// That of a plane wave of this amplitude, in W/m^2.
  double intensity;
  /// In W/m^3.
  double absorbed_power;
};

/// Turns the values at a survey's receivers into levels.
class LevelMeter
{
public:
  /// Collective. By default the reference is 20 uPa in a gas and else 1 uPa; the Simulation's log is told.
  LevelMeter(const Simulation &simulation, const Survey &survey,
             std::optional<double> reference_pressure = {});

  /// `receiver` counts all of the survey's.
  Level operator()(Complex value, int source, std::size_t receiver, double frequency,
                   double damping = 0) const;
  double reference_pressure() const { return reference; }

private:
  Simulation simulation;
  std::vector<Fluid> at_receivers;
  std::vector<Fluid> at_sources;
  std::vector<double> strengths;
  double reference = 0;
};

/// In dB over 1 m^2, or in a Cartesian plane over 1 m.
inline double target_strength(Complex backscatter)
{
  return 20 * std::log10(std::abs(backscatter));
}
} // namespace lsweeps
