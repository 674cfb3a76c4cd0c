#pragma once

#include <lsweeps/equations/acoustic/survey/scattering.h>
#include <lsweeps/survey/locator.h>

namespace lsweeps
{
/// Sets each column of the right-hand side `b` to the sum of the cell load vectors that `load_of` adds for
/// it. Collective.
void sum_loads(const AcousticSystem &system, SourceBatch batch, Span<double> b,
               const std::function<void(int column, const AddLoad &)> &load_of);

/// Does what sum_loads() does, but adds to `b`. Collective.
void add_loads(const AcousticSystem &system, SourceBatch batch, Span<double> b,
               const std::function<void(int column, const AddLoad &)> &load_of);

/// Returns a callback that converts a load from the basis of Sharpening to the cell's shape functions, and
/// passes it to `add`. It keeps a reference to `add`.
AddSharpLoad sharpened(const AcousticSystem &system, const AddLoad &add);

/// Passes to `add` the loads of a source's points, transducers and volume terms, but not those of its plane
/// wave or its moving boundaries. Collective.
void load_source(const AcousticSystem &system, const Locator &locator, const Source &source,
                 const AddSharpLoad &add);

/// Passes to `add` all loads of a source, including those of its plane wave and its moving boundaries.
/// Collective.
void load_whole_source(const AcousticSystem &system, const Locator &locator, const Scattering &scattering,
                       const Source &source, const AddLoad &add);

/// Sets the first columns of `b` to the right-hand sides of `sources`, and any other columns of the batch to
/// zero. Collective.
void assemble_loads(const AcousticSystem &system, const Locator &locator, const Scattering &scattering,
                    Span<const Source> sources, SourceBatch batch, Span<double> b);
} // namespace lsweeps
