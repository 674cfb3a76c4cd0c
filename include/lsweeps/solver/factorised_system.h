#pragma once

#include <lsweeps/planning/run_plan.h>
#include <lsweeps/solver/sweep_preconditioner.h>
#include <lsweeps/solver/whole_system_mumps.h>

namespace lsweeps
{
/// The system at one frequency, spread over the ranks as the plan's method needs it, with that method's
/// factors. Its calls are collective.
class FactorisedSystem
{
public:
  /// Spreads the cells; factorise() comes later, so that what can still be refused is refused first. It
  /// refers to the plan.
  FactorisedSystem(Cells cells, const RunPlan &plan, const Communicator &comm);

  void factorise();
  void release();
  /// As DiscreteSystem::set_order(). Another order needs release() first.
  void set_order(int order, bool has_rings);
  /// An approximate inverse of the operator, on the owned rows.
  void precondition(Span<const double> source, Span<double> output, SourceBatch batch);
  /// Counts of the work done so far, by name.
  std::map<std::string, double> effort() const;

  DiscreteSystem &system() const { return distribution ? *distribution->system : *undivided; }
  /// Null for a direct solve.
  SweepPreconditioner *sweeps() { return preconditioner ? &*preconditioner : nullptr; }

private:
  const RunPlan &plan;
  const SolverSettings &settings;
  std::optional<Checkerboard> board;
  std::vector<int> owners;
  std::optional<Distribution> distribution;
  std::optional<SweepPreconditioner> preconditioner;
  std::unique_ptr<DiscreteSystem> undivided;
  std::optional<WholeSystemMumps> mumps;
};
} // namespace lsweeps
