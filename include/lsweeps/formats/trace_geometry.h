#pragma once

#include <lsweeps/base/job.h>
#include <lsweeps/formats/trace_file.h>

namespace lsweeps
{
/// Where each of these traces was shot and recorded. It warns wherever it departs from the standard to follow
/// a writer's habit, and where the headers contradict each other.
std::vector<Gathers::Header> locate_traces(const TraceFile &file, std::vector<TraceHeader> traces,
                                           const GatherRequest &request);
} // namespace lsweeps
