#pragma once

#include <lsweeps/base/settings.h>

namespace lsweeps
{
/// A larger estimated error gets a warning.
inline constexpr double alarming_error = .05;

/// Such as "0.83%".
std::string percent(double error);

/// The likely cause of an estimate that has its parts, and the remedy, in two sentences.
std::string advice(const ErrorEstimate &estimate, const Settings &settings);
} // namespace lsweeps
