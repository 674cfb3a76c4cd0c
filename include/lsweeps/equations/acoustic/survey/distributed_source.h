#pragma once

#include <lsweeps/base/survey.h>
#include <lsweeps/element/cell_integral.h>
#include <lsweeps/system/wave_system.h>

namespace lsweeps
{
/// Passes to `add` the integrals of a source's volume terms, `density` and `expression`, against the products
/// of `tests` on each of this rank's home cells, with that cell's number. They act only within the domain,
/// and not in the PML.
void load_distributed_source(const WaveSystem &system, const Source &source, const TestFunctions &tests,
                             const std::function<void(Index, const std::vector<Complex> &)> &add);
} // namespace lsweeps
