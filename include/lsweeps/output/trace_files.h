#pragma once

#include <lsweeps/api/traces.h>
#include <lsweeps/output/results.h>

#include <filesystem>

namespace lsweeps
{
/// Synthesises the time traces, and writes traces.sgy, traces.npy, traces_wavelet.csv, and pictures of the
/// first `pictures` gathers. Returns the traces' estimated relative error, if every solve has an estimate.
/// `wave_speed` is the speed at the receivers, in m/s, which decides whether SEG-Y's rounding of positions is
/// large enough for a warning.
std::optional<double> write_traces(const Results &results, const SolutionSpool &spool, const Survey &survey,
                                   const TraceSynthesis &synthesis, double wave_speed, int pictures,
                                   const std::filesystem::path &directory, const Log &log);
} // namespace lsweeps
