#pragma once

#include <lsweeps/patches/checkerboard.h>
#include <lsweeps/planning/density_misfit.h>

namespace lsweeps
{
/// A solver with nothing left open.
struct SolverChoice
{
  SolverSettings settings;
  Partition partition;
  /// The largest batch.
  SourceBatch batch;
  /// Whether the Krylov method lets the preconditioner vary.
  bool is_flexible = false;
};

/// Counts that hold on any machine.
struct Work
{
  /// A machine that is short of either is slow by a factor, which leaves the order of these means as it is.
  /// So choices are compared by them, with no rates.
  double size() const { return std::sqrt(operations * bytes); }
  Work operator+(const Work &other) const { return {operations + other.operations, bytes + other.bytes}; }
  Work operator*(double factor) const { return {factor * operations, factor * bytes}; }
  friend Work operator*(double factor, const Work &work)
  {
    return {factor * work.operations, factor * work.bytes};
  }

  /// Multiply-adds of floats, or the lanes that other instructions take from them.
  double operations = 0;
  /// To and from memory.
  double bytes = 0;
};

/// What a choice is expected to cost, without building anything.
struct Cost
{
  /// The peak over all ranks, in bytes, beyond the fixed cost of the processes.
  double memory = 0;
  /// Of which one more iteration takes this much.
  double memory_per_iteration = 0;
  /// Of the thread that has most.
  Work work;
  /// Before the factorisation.
  double cell_memory = 0;
  /// Of the diagonalised patches: how many are expected to need factors, and the bytes that one more would
  /// add.
  double factorised_patches = 0;
  double bytes_per_factorised = 0;
};

struct Workload
{
  const MeshPlan &mesh;
  const Medium &medium;
  int ranks;
  /// Per rank.
  int threads;
  int sources;
  int ranks_per_node = ranks;
  /// The share of diagonalised patches that has been seen to need factors, or nothing if none may have them;
  /// and what foretells that.
  std::optional<double> factorised_share = 0;
  DensityMisfit misfit{mesh, medium};

  int workers() const { return ranks * threads; }
};

Cost estimate_cost(const Workload &workload, const SolverChoice &choice, double iterations);

/// How many times its even share of so many bytes the fullest node holds.
double crowding(const Workload &workload, const SolverChoice &choice, double bytes);

/// The bytes of the grids while they are loaded, and of the cells' records that are made from them.
double model_memory(const Workload &workload);
double record_memory(const Workload &workload);
/// The bytes that a survey's receivers take while one solve is measured, checked and written.
double receiver_memory(double receivers, int ranks);

/// The work of a patch's factorisation and solves, up to a constant.
inline double patch_work(double cells, int dim, PatchSolverKind kind)
{
  return std::pow(cells, dim == 2 || kind == PatchSolverKind::diagonalisation ? 1.15 : 1.4);
}
} // namespace lsweeps
