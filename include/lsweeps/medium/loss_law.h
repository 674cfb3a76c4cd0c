#pragma once

#include <lsweeps/base/log.h>
#include <lsweeps/base/settings.h>

namespace lsweeps
{
struct AttenuationUnit
{
  static constexpr double decibel = 0.11512925464970229;

  std::string_view name;
  /// Per metre, or else per wavelength.
  double nepers;
  bool is_per_metre;
  /// Unless zero, the frequency by whose power it is divided.
  double frequency;
};

inline constexpr std::array<AttenuationUnit, 14> attenuation_units{
    {{"Np/m", 1, true, 0},
     {"Np/cm", 100, true, 0},
     {"dB/m", AttenuationUnit::decibel, true, 0},
     {"dB/cm", 100 * AttenuationUnit::decibel, true, 0},
     {"dB/mm", 1000 * AttenuationUnit::decibel, true, 0},
     {"dB/km", AttenuationUnit::decibel / 1000, true, 0},
     {"dB/wavelength", AttenuationUnit::decibel, false, 0},
     {"dB/lambda", AttenuationUnit::decibel, false, 0},
     {"dB/cm/MHz", 100 * AttenuationUnit::decibel, true, 1e6},
     {"dB/MHz/cm", 100 * AttenuationUnit::decibel, true, 1e6},
     {"dB/(cm MHz)", 100 * AttenuationUnit::decibel, true, 1e6},
     {"dB/(MHz^y cm)", 100 * AttenuationUnit::decibel, true, 1e6},
     {"dB/m/kHz", AttenuationUnit::decibel, true, 1e3},
     {"dB/(m kHz)", AttenuationUnit::decibel, true, 1e3}}};

/// How a quality factor or an attenuation makes the slowness complex: it is (1 + amount * response) / c. The
/// amount comes from the medium, and the response from the frequency alone.
class LossLaw
{
public:
  /// Stands for an attenuation of zero, since a property is positive.
  static constexpr double no_attenuation = 1e-14;

  /// Without a `unit` the medium's loss is a quality factor. Refuses a power law that is not complete.
  LossLaw(const MediumSettings &settings, const std::optional<std::string> &unit, const Log &log);

  /// The law at one frequency.
  LossLaw at(Complex omega) const;

  bool is_of_quality() const { return !unit; }
  bool disperses() const { return reference_omega > 0; }
  /// The loss of a lossless medium.
  double none() const { return unit ? 0 : infinity; }

  /// The slowness times c.
  Complex factor(double c, double loss) const
  {
    return 1. + (!unit                       ? .5 / loss
                 : loss < 2 * no_attenuation ? 0
                 : unit->is_per_metre        ? loss * c
                                             : loss) *
                    response;
  }
  /// Its derivatives.
  Complex factor_by_speed(double loss) const { return unit && unit->is_per_metre ? loss * response : 0; }
  Complex factor_by_loss(double c, double loss) const
  {
    return (!unit ? -.5 / (loss * loss) : unit->is_per_metre ? c : 1) * response;
  }

private:
  std::optional<AttenuationUnit> unit;
  double exponent = 1;
  double reference_omega = 0;
  Complex response{0, 1};
};
} // namespace lsweeps
