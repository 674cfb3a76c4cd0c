#pragma once

#include <lsweeps/survey/locator.h>
#include <lsweeps/survey/scattering.h>

namespace lsweeps
{
/// Collective. Sets each column of `b` to the sum of what `load_of` adds for it.
void sum_loads(const DiscreteSystem &system, SourceBatch batch, Span<double> b,
               const std::function<void(int column, const AddLoad &)> &load_of);

/// Collective. The same, added to `b`.
void add_loads(const DiscreteSystem &system, SourceBatch batch, Span<double> b,
               const std::function<void(int column, const AddLoad &)> &load_of);

/// Passes a load on the sharp basis on to `add`, to which it refers.
AddSharpLoad sharpened(const DiscreteSystem &system, const AddLoad &add);

/// Collective. All of a source but its plane wave and its boundaries.
void load_source(const DiscreteSystem &system, const Locator &locator, const Source &source,
                 const AddSharpLoad &add);

/// Collective. All of a source.
void load_whole_source(const DiscreteSystem &system, const Locator &locator, const Scattering &scattering,
                       const Source &source, const AddLoad &add);

/// Collective. Sets `b` to the right-hand sides of `sources`, one per column of the batch, and the rest to
/// zero.
void assemble_loads(const DiscreteSystem &system, const Locator &locator, const Scattering &scattering,
                    Span<const Source> sources, SourceBatch batch, Span<double> b);
} // namespace lsweeps
