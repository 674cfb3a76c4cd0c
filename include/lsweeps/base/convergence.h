#pragma once

#include <lsweeps/base/settings.h>
#include <lsweeps/base/strings.h>

/// What every front end says of a solve that did not converge, or is not accurate.
namespace lsweeps
{
inline std::string failure_text(int source, double frequency, const Convergence &convergence)
{
  return text("source ", source, " at ", frequency, " Hz did not converge: after ", convergence.iterations,
              " iterations its residual is ", rounded(convergence.residual, 2));
}

inline constexpr std::string_view remedies_for_divergence =
    "Use fewer patches, more overlap, more iterations, or Method = direct.";

/// A larger estimated error gets a warning.
inline constexpr double alarming_error = .05;

/// Such as "0.83%".
inline std::string percent(double error)
{
  return rounded(100 * error, 2) + "%";
}

inline constexpr std::string_view advice_for_traces =
    "the estimated error of the traces is over 5%. Set Discretization/Accuracy, and leave the mesh at auto.";
} // namespace lsweeps
