#pragma once

#include <lsweeps/base/job.h>
#include <lsweeps/base/log.h>

namespace lsweeps
{
/// The pressure traces of a SEG-Y or SU file, with their geometry.
Gathers read_recorded_traces(const std::string &path, const Log &log, const GatherRequest &request = {});

/// From a table or an array of values, or of times and values; or from such a file's source signature, or
/// else its first trace. The step is zero where the file has no times.
Wavelet read_wavelet_file(const std::string &path, const Log &log);
} // namespace lsweeps
