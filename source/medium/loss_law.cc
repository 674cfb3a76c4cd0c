#include <lsweeps/base/medium_settings.h>
#include <lsweeps/medium/loss_law.h>

namespace lsweeps
{
LossLaw::LossLaw(const MediumSettings &settings, const std::optional<std::string> &unit_name, const Log &log)
    : reference_omega(2 * pi * settings.reference_frequency.value_or(0))
{
  for (const AttenuationUnit &known : attenuation_units)
    if (known.name == unit_name)
      unit = known;
  if (!(reference_omega >= 0 && reference_omega < infinity))
    throw InputError("Medium/Reference frequency: it must be positive, or zero for none.");
  const std::optional<double> stated = settings.attenuation_exponent;
  if (stated && !unit)
    throw InputError("Medium/Attenuation/Exponent: there is no Attenuation that it could belong to.");
  const double usual = unit && unit->is_per_metre && unit->frequency == 0 ? 0 : 1;
  exponent = stated.value_or(usual);
  if (!(exponent >= 0 && exponent <= 2))
    throw InputError(text("Medium/Attenuation/Exponent: ", exponent, " is not between 0 and 2."));
  if (exponent != usual && unit->frequency == 0 && !disperses())
    throw InputError(text("Medium/Attenuation/Exponent: a power law in ", unit->name,
                          " needs the Medium/Reference frequency at which the values hold."));
  if (usual == 0 && !stated && disperses())
    log.warn("Medium/Attenuation has no Exponent, so it is the same in ", unit->name,
             " at all frequencies, and the speed does not disperse.");
}

LossLaw LossLaw::at(Complex omega) const
{
  constexpr Complex i(0, 1);
  LossLaw law = *this;
  // The frequency at which the values hold; any serves for a law that needs none.
  const double base = disperses()                   ? reference_omega
                      : unit && unit->frequency > 0 ? 2 * pi * unit->frequency
                                                    : 1;
  // The wavenumber gains the attenuation at that frequency times this shape. The causal one is analytic above
  // the real axis, and has no real part at the base (Kramers and Kronig; Szabo, 1995).
  const Complex ratio = omega / base;
  const double angle = pi / 2 * exponent;
  const Complex shape = !disperses() ? (exponent == 1 ? i * ratio : i * std::pow(ratio, exponent))
                        : std::abs(exponent - 1) < 1e-6
                            ? -2 / pi * ratio * std::log(-i * ratio)
                            : i * std::pow(-i * ratio, exponent) / std::cos(angle) - std::tan(angle) * ratio;
  const double per_metre = !unit                 ? base
                           : !unit->is_per_metre ? unit->nepers * base / (2 * pi)
                           : unit->frequency > 0
                               ? unit->nepers * std::pow(base / (2 * pi * unit->frequency), exponent)
                               : unit->nepers;
  law.own_response = !unit && !disperses() ? i : per_metre * shape / omega;
  return law;
}
} // namespace lsweeps
