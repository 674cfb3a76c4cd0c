#pragma once

#include <lsweeps/survey/locator.h>
#include <lsweeps/survey/scattering.h>

namespace lsweeps
{
/// Collective. Sets each column of `b` to the sum of what `load_of` adds for it.
void sum_loads(const DiscreteSystem &system, SourceBatch batch, Span<double> b,
               const std::function<void(int column, const AddLoad &)> &load_of);

/// Collective. Sets `b` to the right-hand sides of `sources`, one per column of the batch, and the rest to
/// zero.
void assemble_loads(const DiscreteSystem &system, const Locator &locator, const Scattering &scattering,
                    Span<const Source> sources, SourceBatch batch, Span<double> b);
} // namespace lsweeps
