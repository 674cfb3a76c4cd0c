#pragma once

#include <lsweeps/base/job.h>

#include <string_view>

namespace lsweeps
{
/// From "ricker: F" or "ricker: F, T".
Wavelet ricker(std::string_view given);

/// Appends samples that go on as smoothly as the given ones, until there are `length`.
void continue_smoothly(std::vector<double> &samples, std::size_t length);
} // namespace lsweeps
