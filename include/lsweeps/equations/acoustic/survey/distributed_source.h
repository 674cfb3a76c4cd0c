#pragma once

#include <lsweeps/base/survey.h>
#include <lsweeps/equations/acoustic/acoustic_system.h>

namespace lsweeps
{
/// Passes to `add` the loads of a source's volume terms, `density` and `expression`, on this rank's home
/// cells. They act only within the domain, and not in the PML.
void load_distributed_source(const AcousticSystem &system, const Source &source, const AddSharpLoad &add);
} // namespace lsweeps
