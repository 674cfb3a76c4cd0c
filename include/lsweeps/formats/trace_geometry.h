#pragma once

#include <lsweeps/base/gathers.h>
#include <lsweeps/formats/trace_file.h>

namespace lsweeps
{
/// Returns the positions of each trace's source and receiver. It warns wherever it departs from the standard
/// to follow the convention of a known program, and where the headers contradict each other.
std::vector<Gathers::Header> locate_traces(const TraceFile &file, std::vector<TraceHeader> traces,
                                           const GatherRequest &request);
} // namespace lsweeps
