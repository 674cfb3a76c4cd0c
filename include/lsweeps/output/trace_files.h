#pragma once

#include <lsweeps/api/trace_errors.h>
#include <lsweeps/output/results.h>

#include <filesystem>

namespace lsweeps
{
/// Synthesises the time traces, and writes traces.sgy, traces.npy, traces_wavelet.csv, and pictures of the
/// first `pictures` gathers. It tells `errors` of each gather.
/// `wave_speed` is the speed at the receivers, in m/s, which decides whether SEG-Y's rounding of positions is
/// large enough for a warning.
void write_traces(const Results &results, const SolutionSpool &spool, const Survey &survey,
                  const TraceSynthesis &synthesis, TraceErrors &errors, double wave_speed, int pictures,
                  const std::filesystem::path &directory, const Log &log);
} // namespace lsweeps
