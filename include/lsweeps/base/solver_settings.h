#pragma once

#include <lsweeps/base/choices.h>

#include <optional>
#include <vector>

namespace lsweeps
{
/// The parameters of the subsection Solver.
struct SolverSettings
{
  Method method = Method::sweeps;
  std::vector<int> patches;
  /// For each axis, the coordinates in metres of the planes that cut the domain into patches.
  std::vector<std::vector<double>> cuts;
  ScheduleKind schedule = ScheduleKind::merged;
  PatchSolverKind patch_solver = PatchSolverKind::automatic;
  FactorBits factor_bits = FactorBits::automatic;
  /// The thickness in cells of the PML round each patch: one value for all axes, or one per axis.
  std::vector<int> layer_cells;
  /// The cells between a patch's own part of the domain and its PML: one value for all axes, or one per axis.
  std::vector<int> overlap_cells;
  std::optional<double> layer_strength;
  RankAssignment rank_assignment = RankAssignment::balanced;
  KrylovMethod krylov_method = KrylovMethod::gmres;
  KrylovVectors krylov_vectors = KrylovVectors::automatic;
  Residual residual = Residual::true_residual;
  double tolerance = 1e-6;
  int maximum_iterations = 500;
  std::optional<int> restart;
  std::optional<int> sources_at_once;
  /// The most memory that the run may use, in MB, summed over the ranks.
  std::optional<double> memory_limit;
  DirectPrecision direct_precision = DirectPrecision::double_precision;
  DirectOrdering direct_ordering = DirectOrdering::geometric;
  double low_rank_tolerance = 0;
  /// Whether LSweeps chooses the `tolerance`, by the same rule as for DiscretizationSettings::chooses_degree.
  std::optional<bool> chooses_tolerance = {};
  /// The number of threads on each rank.
  std::optional<int> threads = {};
  /// The number of groups of ranks that solve different frequencies and sources. Only the program and the
  /// Python package use it: a Problem takes all the ranks that it is given.
  std::optional<int> groups = {};
  OperatorKind operator_kind = OperatorKind::matrix_free;
  /// If this is empty, LSweeps chooses one only where it also chooses the `tolerance`.
  std::optional<double> receiver_tolerance = {};
  FactorStorage factor_storage = FactorStorage::automatic;
};
} // namespace lsweeps
