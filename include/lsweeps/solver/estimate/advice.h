#pragma once

#include <lsweeps/base/convergence.h>

namespace lsweeps
{
/// The likely cause of an estimate that has its parts, and the remedy, in two sentences.
std::string advice(const ErrorEstimate &estimate, const Settings &settings);
} // namespace lsweeps
