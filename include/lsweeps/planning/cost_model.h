#pragma once

#include <lsweeps/patches/checkerboard.h>

namespace lsweeps
{
/// A solver with nothing left open.
struct SolverChoice
{
  SolverSettings settings;
  Partition partition;
  /// The largest batch.
  SourceBatch batch;
};

/// What a choice is expected to cost, without building anything. Seconds are those of one particular
/// processor, and serve only to compare choices.
struct Cost
{
  /// The peak over all ranks, in bytes, beyond the fixed cost of the processes.
  double memory = 0;
  /// Of which one more iteration takes this much.
  double memory_per_iteration = 0;
  double seconds = 0;
  /// While sources are solved.
  double memory_in_solves = 0;
};

struct Workload
{
  const MeshPlan &mesh;
  const Medium &medium;
  int ranks;
  int sources;
};

Cost estimate_cost(const Workload &workload, const SolverChoice &choice, double iterations);

/// The bytes that the error estimate adds to those of the solves.
double estimate_memory(const Workload &workload);

/// The work of a patch's factorisation and solves, up to a constant.
inline double patch_work(double cells, int dim)
{
  return std::pow(cells, dim == 2 ? 1.15 : 1.4);
}
} // namespace lsweeps
