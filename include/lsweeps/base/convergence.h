#pragma once

#include <lsweeps/base/strings.h>
#include <lsweeps/base/survey.h>

/// What all front ends use to follow a solve, and to report one that did not converge or is not accurate.
namespace lsweeps
{
/// Is called with the number of each iteration and its relative residual.
using IterationMonitor = std::function<void(int, double)>;

inline std::string failure_text(int source, double frequency, const Convergence &convergence)
{
  return text("source ", source, " at ", frequency, " Hz did not converge: after ", convergence.iterations,
              " iterations its residual is ", rounded(convergence.residual, 2));
}

inline constexpr std::string_view remedies_for_divergence =
    "Use fewer patches, more overlap, more iterations, or Method = direct.";

/// An estimated relative error above this value gets a warning.
inline constexpr double alarming_error = .05;

/// Formats a relative error as a percentage, such as "0.83%".
inline std::string percent(double error)
{
  return rounded(100 * error, 2) + "%";
}
} // namespace lsweeps
