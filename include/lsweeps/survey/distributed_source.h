#pragma once

#include <lsweeps/system/discrete_system.h>

namespace lsweeps
{
/// The loads of a source's `density` and `expression`, which act within the domain, on the home cells.
void load_distributed_source(const DiscreteSystem &system, const Source &source, const AddSharpLoad &add);
} // namespace lsweeps
