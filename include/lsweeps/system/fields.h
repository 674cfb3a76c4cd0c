#pragma once

#include <lsweeps/base/memory.h>
#include <lsweeps/base/rows.h>

namespace lsweeps
{
/// The solution vectors of one batch of sources, on this rank's owned rows and on its ghost rows.
struct Fields
{
  SourceBatch batch;
  LongVector<double> owned;
  std::vector<double> ghosts;
};
} // namespace lsweeps
