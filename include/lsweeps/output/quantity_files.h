#pragma once

#include <lsweeps/api/levels.h>
#include <lsweeps/output/results.h>

/// The tables of what is derived from the field, each with a plot if it `draws`.
namespace lsweeps
{
void write_levels(const Results &results, const SolutionSpool &spool, const LevelMeter &meter, bool draws,
                  const std::filesystem::path &directory);
void write_target_strengths(const Results &results, const Survey &survey, bool draws,
                            const std::filesystem::path &directory);
void write_foci(const Results &results, const std::filesystem::path &directory);
} // namespace lsweeps
