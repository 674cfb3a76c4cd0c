#pragma once

#include <lsweeps/solver/frequency_solver.h>

namespace lsweeps
{
/// Collective. Warns if the domain is closed and lossless, and `frequency` lies next to one of the resonances
/// that make up the first field of the solver's last batch. In such a domain that costs one more solve.
void warn_of_resonance(FrequencySolver &solver, double frequency, const Log &log);
} // namespace lsweeps
