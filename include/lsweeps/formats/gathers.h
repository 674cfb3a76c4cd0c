#pragma once

#include <lsweeps/base/gathers.h>
#include <lsweeps/base/log.h>

namespace lsweeps
{
/// Reads the pressure traces of a SEG-Y or SU file, with their sources' and receivers' positions.
Gathers read_recorded_traces(const std::string &path, const Log &log, const GatherRequest &request = {});

/// Reads a source wavelet. A table or an array holds either values, or times and values. From a SEG-Y or SU
/// file it takes the source signature, or else the first trace that is neither dead nor zero. The time step
/// is zero if the file gives no times.
Wavelet read_wavelet_file(const std::string &path, const Log &log);
} // namespace lsweeps
