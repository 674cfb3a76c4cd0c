#pragma once

#include <lsweeps/output/results.h>

#include <filesystem>

namespace lsweeps
{
/// Writes receivers.csv and, for plane waves, scattered.csv and far_field.csv.
void write_tables(const Results &results, const SolutionSpool &spool, const std::filesystem::path &directory);
/// Writes receivers.h5.
void write_receivers_hdf5(const Results &results, const SolutionSpool &spool,
                          const std::filesystem::path &directory);
/// Writes summary.json.
void write_summary(const Results &results, const std::filesystem::path &directory);
} // namespace lsweeps
