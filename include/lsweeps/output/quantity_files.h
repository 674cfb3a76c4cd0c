#pragma once

#include <lsweeps/api/levels.h>
#include <lsweeps/output/results.h>

/// These functions write the quantities that are derived from the field to levels.csv, target_strength.csv
/// and focus.csv. If `draws` is true, they also plot the table in a PNG file.
namespace lsweeps
{
void write_levels(const Results &results, const SolutionSpool &spool, const LevelMeter &meter, bool draws,
                  const std::filesystem::path &directory);
void write_target_strengths(const Results &results, const Survey &survey, bool draws,
                            const std::filesystem::path &directory);
void write_foci(const Results &results, const std::filesystem::path &directory);
} // namespace lsweeps
