#pragma once

#include <lsweeps/base/strings.h>

/// A medium is passive, and so adds no energy to a wave, if neither rho nor 1/(rho c^2) has a negative
/// imaginary part. That holds for the time factor exp(-i omega t).
namespace lsweeps
{
/// The arguments of a complex speed and of a complex density, in degrees.
struct Phases
{
  double of_speed;
  double of_density;
};

/// Throws an InputError, whose message starts with `subject`, if the speed would make a plane wave grow, or
/// if the density is not passive. Values for the other time factor do both.
inline void refuse_gain(const Phases &phases, const std::string &subject)
{
  constexpr double rounding = 1e-6;
  if (phases.of_speed > rounding || phases.of_density < -rounding)
    throw InputError(text(
        subject, phases.of_speed > rounding ? ": the speed has a positive" : ": the density has a negative",
        " imaginary part, which would amplify waves. The time factor here is exp(-i omega t). Conjugate "
        "values that are meant for exp(+j omega t)."));
}

/// Returns whether 1/(rho c^2) is not passive, by more than the rounding of a printed table.
inline bool has_active_modulus(const Phases &phases)
{
  constexpr double rounding = .1;
  return 2 * phases.of_speed + phases.of_density > rounding;
}

inline constexpr const char *active_modulus_words =
    "the bulk modulus rho c^2 has a positive imaginary part. A plane wave does not grow, but the material "
    "adds energy where the pressure is high and the flow is weak, as next to a rigid wall.";
} // namespace lsweeps
