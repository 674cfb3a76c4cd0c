#pragma once

#include <lsweeps/base/job.h>

#include <string_view>

namespace lsweeps
{
/// Returns the Ricker wavelet that the text "ricker: F" or "ricker: F, T" describes. F is the peak frequency
/// in Hz, and T the time of the centre in seconds, by default 1.5 / F.
Wavelet ricker(std::string_view given);

/// Extends `samples` to `length` entries by linear prediction (Burg's method), so that the signal continues
/// smoothly.
void continue_smoothly(std::vector<double> &samples, std::size_t length);
} // namespace lsweeps
