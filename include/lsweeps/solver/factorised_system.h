#pragma once

#include <lsweeps/equations/equation_system.h>
#include <lsweeps/planning/run_plan.h>
#include <lsweeps/solver/whole_system_mumps.h>
#include <lsweeps/sweeps/sweep_preconditioner.h>

namespace lsweeps
{
/// The linear system at one frequency, distributed over the ranks as the plan's method needs it, together
/// with that method's factors. Its calls are collective.
class FactorisedSystem
{
public:
  /// Distributes the cells. factorise() is a separate step, so that bad input can be rejected before the
  /// expensive work. The object keeps a reference to `plan`.
  FactorisedSystem(Cells cells, const Element &element, const RunPlan &plan, const Communicator &comm);

  void factorise();
  void release();
  /// Applies an approximate inverse of the matrix to `source`. Both vectors hold this rank's owned rows.
  void precondition(Span<const double> source, Span<double> output, SourceBatch batch);
  /// Returns named statistics of the work done so far, such as the size of the factors and the number of
  /// local solves.
  std::map<std::string, double> effort() const;

  EquationSystem &system() const { return *own_system; }
  /// Returns the sweeping preconditioner, or null for a direct solve.
  SweepPreconditioner *sweeps() { return preconditioner ? &*preconditioner : nullptr; }

private:
  const RunPlan &plan;
  const SolverSettings &settings;
  std::optional<Checkerboard> board;
  std::vector<int> owners;
  std::optional<Distribution> distribution;
  std::optional<SweepPreconditioner> preconditioner;
  std::unique_ptr<EquationSystem> undivided;
  /// The system that `distribution` or `undivided` owns.
  EquationSystem *own_system = nullptr;
  std::optional<WholeSystemMumps> mumps;
};
} // namespace lsweeps
