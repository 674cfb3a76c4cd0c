#pragma once

#include <lsweeps/survey/locator.h>
#include <lsweeps/survey/scattering.h>

namespace lsweeps
{
/// Collective. Sets `b` to the right-hand sides of `sources`, one per column of the batch, and the rest to
/// zero.
void assemble_loads(const DiscreteSystem &system, const Locator &locator, const Scattering &scattering,
                    Span<const Source> sources, SourceBatch batch, Span<double> b);
} // namespace lsweeps
