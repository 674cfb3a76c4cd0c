#pragma once

#include <lsweeps/base/solver_settings.h>
#include <lsweeps/equations/equation.h>
#include <lsweeps/patches/checkerboard.h>
#include <lsweeps/planning/density_misfit.h>

namespace lsweeps
{
/// A complete choice of the solver: no setting is left to be chosen automatically.
struct SolverChoice
{
  SolverSettings settings;
  Partition partition;
  /// The largest batch of sources that is solved at once.
  SourceBatch batch;
  /// Whether the Krylov method lets the preconditioner vary.
  bool is_flexible = false;
};

/// The cost of a computation as counts of operations and bytes, which do not depend on the machine.
struct Work
{
  /// Returns the geometric mean of the two counts, by which choices are compared. Dividing the counts by a
  /// machine's rates would scale all these means by one factor, so their order needs no rates.
  double size() const { return std::sqrt(operations * bytes); }
  Work operator+(const Work &other) const { return {operations + other.operations, bytes + other.bytes}; }
  Work operator*(double factor) const { return {factor * operations, factor * bytes}; }
  friend Work operator*(double factor, const Work &work)
  {
    return {factor * work.operations, factor * work.bytes};
  }

  /// The number of single-precision multiply-adds. Other instructions count as the multiply-adds that they
  /// displace from the vector units.
  double operations = 0;
  /// The number of bytes moved to and from memory.
  double bytes = 0;
};

/// What a choice is expected to cost, without building anything.
struct Cost
{
  /// The peak over all ranks, in bytes, beyond the fixed cost of the processes.
  double memory = 0;
  /// The bytes that each further iteration adds to `memory`.
  double memory_per_iteration = 0;
  /// The work of the busiest thread.
  Work work;
  /// The bytes that the cells take before the factorisation.
  double cell_memory = 0;
  /// The expected number of diagonalised patches that need factors, and the bytes that each further such
  /// patch would add.
  double factorised_patches = 0;
  double bytes_per_factorised = 0;
  /// The bytes of the factors that are kept on disk.
  double disk = 0;
};

/// Returns the least depth at which the medium has a loss, or infinity if it has none.
double depth_of_first_loss(const Medium &medium, const MeshPlan &mesh);

struct Workload
{
  const MeshPlan &mesh;
  const Equation &equation;
  const Medium &medium;
  int ranks;
  /// The number of threads per rank.
  int threads;
  int sources;
  int ranks_per_node = ranks;
  /// The fraction of diagonalised patches that has been seen to need factors, or nothing if no patch may have
  /// them. `misfit` predicts from the density which patches need them.
  std::optional<double> factorised_share = 0;
  /// The Krylov vectors that are reckoned with at most, if no restart is stated.
  double most_directions = 1000;
  DensityMisfit misfit{mesh, equation, medium};

  /// The depth down to which the medium has no loss.
  double lossless_depth = depth_of_first_loss(medium, mesh);
  CellFootprint footprint = equation.footprint(medium, mesh.dim);

  int workers() const { return ranks * threads; }
};

Cost estimate_cost(const Workload &workload, const SolverChoice &choice, double iterations);

/// Returns the load imbalance in memory: the bytes on the fullest node over the mean per node, when the run
/// takes `bytes` in all.
double crowding(const Workload &workload, const SolverChoice &choice, double bytes);

/// These return the bytes that the medium's grids take while they are loaded, and the bytes of the cell
/// records (each cell's DoFs, geometry and coefficients) that are made from them.
double model_memory(const Workload &workload);
double record_memory(const Workload &workload);
/// Returns the bytes that a survey's receivers take while one solution is sampled, checked and written.
double receiver_memory(double receivers, int ranks);
} // namespace lsweeps
