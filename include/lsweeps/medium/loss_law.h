#pragma once

#include <lsweeps/base/log.h>
#include <lsweeps/base/property_settings.h>

namespace lsweeps
{
struct MediumSettings;

struct AttenuationUnit
{
  static constexpr double decibel = 0.11512925464970229;

  std::string_view name;
  /// The size of the unit in nepers per metre if `is_per_metre` is set, and otherwise in nepers per
  /// wavelength.
  double nepers;
  bool is_per_metre;
  /// The frequency f0, in Hz, of a unit such as dB/cm/MHz, whose values are multiplied by (f / f0)^exponent.
  /// It is zero for other units.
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

/// Turns a quality factor or an attenuation into the complex slowness (1 + amount * response) / c. The real
/// amount comes from the medium, and is 1 / (2 Q) for a quality factor. The complex response depends on the
/// frequency alone.
class LossLaw
{
public:
  /// A smaller ratio of the imaginary to the real part of 1/c^2 is dropped, which keeps the matrices real.
  static constexpr double negligible_share = 1e-10;
  /// This value stands for an attenuation of zero, since a Property must be positive.
  static constexpr double no_attenuation = 1e-14;

  /// `unit` is the attenuation's unit. Without one, the medium's loss is a quality factor. Throws an
  /// InputError for a power law that is incomplete or out of range.
  LossLaw(const MediumSettings &settings, const std::optional<std::string> &unit, const Log &log);

  /// Returns the law with its response evaluated at `omega`.
  LossLaw at(Complex omega) const;

  bool is_of_quality() const { return !unit; }
  bool disperses() const { return reference_omega > 0; }
  /// Returns the value of the loss in a lossless medium: an attenuation of zero, or an infinite quality
  /// factor.
  double none() const { return unit ? 0 : infinity; }

  /// Returns the amount for a speed and a loss, or for SIMD vectors of them.
  template <typename Number>
  Number amount(Number c, Number loss) const
  {
    if (!unit)
      return .5 / loss;
    return loss < 2 * no_attenuation ? Number() : unit->is_per_metre ? loss * c : loss;
  }
  Complex response() const { return own_response; }
  /// Returns c times the complex slowness, which is 1 + amount * response.
  Complex factor(double c, double loss) const { return 1. + amount(c, loss) * own_response; }
  /// These return the derivatives of factor() with respect to c and to the loss.
  Complex factor_by_speed(double loss) const { return unit && unit->is_per_metre ? loss * own_response : 0; }
  Complex factor_by_loss(double c, double loss) const
  {
    return (!unit ? -.5 / (loss * loss) : unit->is_per_metre ? c : 1) * own_response;
  }

private:
  std::optional<AttenuationUnit> unit;
  double exponent = 1;
  double reference_omega = 0;
  Complex own_response{0, 1};
};
} // namespace lsweeps
