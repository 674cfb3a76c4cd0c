#pragma once

#include <lsweeps/api/simulation.h>

namespace lsweeps
{
/// The acoustic quantities that are derived from the complex pressure p at one point.
struct Level
{
  /// The amplitude |p|, in Pa.
  double amplitude;
  /// The sound pressure level 20 log10 (|p| / (sqrt(2) p_ref)), in dB, where p_ref is the reference pressure.
  double level;
  /// The transmission loss -20 log10 |p / p_1|, in dB, where p_1 is the pressure 1 m from the source in a
  /// lossless free space. It is NaN unless the source is a single monopole.
  double transmission_loss;
  /// The intensity of a plane wave of this amplitude, in W/m^2. This and the next are NaN in a solid, and
  /// where the speed or the density is complex.
  double intensity;
  /// The power that the medium absorbs per unit volume, in W/m^3.
  double absorbed_power;
};

/// Turns the values at a survey's receivers into levels.
class LevelMeter
{
public:
  /// Samples the medium at a survey's sources and receivers. The call is collective.
  /// @param simulation The medium; with complex materials, its Simulation::at() any of the frequencies. The
  /// reference pressure is reported to its log.
  /// @param survey The sources and the receivers.
  /// @param reference_pressure The pressure of 0 dB, in Pa. The default is 20 uPa in a gas, and otherwise 1
  ///   uPa. An InputError is thrown unless it is positive.
  LevelMeter(const Simulation &simulation, const Survey &survey,
             std::optional<double> reference_pressure = {});

  /// Returns the levels at one receiver, or NaN if it records no pressure. The call is not collective.
  /// @param value The complex pressure at the receiver, in Pa.
  /// @param source The index of the source in the survey.
  /// @param receiver The index among all the survey's receivers, even if the source has its own subset.
  /// @param frequency The frequency, in Hz.
  /// @param damping The imaginary part of omega, in 1/s.
  Level operator()(Complex value, int source, std::size_t receiver, double frequency,
                   double damping = 0) const;
  /// Returns the amplitude p_1 to which the transmission loss of a source refers, or NaN if it has none. The
  /// arguments are those of operator().
  double pressure_at_one_metre(int source, double frequency, double damping = 0) const;

  /// Returns whether a receiver lies in a solid.
  bool is_in_solid(std::size_t receiver) const { return at_receivers.at(receiver).is_solid; }

  /// Returns the pressure of 0 dB, in Pa.
  double reference_pressure() const { return reference; }

private:
  Simulation simulation;
  std::vector<Component> components;
  std::vector<Fluid> at_receivers;
  std::vector<Fluid> at_sources;
  /// The modulus of each source's weight, or NaN if the source is not a single monopole.
  std::vector<double> strengths;
  double reference = 0;
};

/// Returns the target strength 20 log10 |F| for the far-field amplitude F in the direction of `backscatter`.
/// It is in dB re 1 m^2, or re 1 m for a Cartesian problem in 2D.
inline double target_strength(Complex backscatter)
{
  return 20 * std::log10(std::abs(backscatter));
}
} // namespace lsweeps
