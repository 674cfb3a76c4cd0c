#pragma once

#include <lsweeps/system/discrete_system.h>

namespace lsweeps
{
/// Sets each column of the right-hand side `b`, which must lie on the heap, to the sum of the cell load
/// vectors that `load_of` adds for it. Collective.
void sum_loads(const DiscreteSystem &system, SourceBatch batch, Span<double> b,
               const std::function<void(int column, const AddLoad &)> &load_of);

/// Does what sum_loads() does, but adds to `b`. Collective.
void add_loads(const DiscreteSystem &system, SourceBatch batch, Span<double> b,
               const std::function<void(int column, const AddLoad &)> &load_of);
} // namespace lsweeps
