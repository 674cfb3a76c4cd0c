#pragma once

#include <lsweeps/api/traces.h>
#include <lsweeps/output/results.h>

#include <filesystem>

namespace lsweeps
{
/// Writes traces.sgy, traces.npy and traces_wavelet.csv, and pictures of the first gathers. Returns
/// the traces' estimated error, if each frequency has one. The `wave_speed` at the receivers tells whether
/// the rounding of positions matters.
std::optional<double> write_traces(const Results &results, const SolutionSpool &spool, const Survey &survey,
                                   const TraceSynthesis &synthesis, double wave_speed, int pictures,
                                   const std::filesystem::path &directory, const Log &log);
} // namespace lsweeps
