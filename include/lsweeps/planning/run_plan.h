#pragma once

#include <lsweeps/planning/cost_model.h>
#include <lsweeps/planning/resolution.h>

namespace lsweeps
{
/// What a plan may use.
struct Machine
{
  /// Collective. Measures it.
  explicit Machine(const Communicator &comm);

  /// More are not worth a plan: they cannot fit.
  double most_unknowns() const { return std::max(1e9, std::min(memory / 50, 2e8 * ranks)); }

  const Communicator *comm;
  int ranks;
  int ranks_per_node;
  int cores_per_rank;
  /// The most threads that any rank could run, were it alone.
  int most_threads = 1;
  /// Bytes over all ranks: that the processes take before they solve, and that they can have in all.
  double fixed_memory = 0;
  double memory = 0;
  /// Whether that is set by a limit on the address space.
  bool has_address_limit = false;
};

/// Solves that only check the error of others are not seen by PETSc, and do not follow its options.
enum class Purpose
{
  results,
  check
};

/// Everything that is decided for one frequency before anything large is allocated. The same on every rank.
struct RunPlan
{
  /// Collective. Chooses what the solver's settings leave open so that `sources` solves take the least time
  /// within the memory at hand. Refuses more unknowns than can be numbered, and patches that the mesh cannot
  /// hold. `factorised_share` is that of the diagonalised patches that is known to need factors.
  RunPlan(MeshPlan mesh, const Settings &settings, const Medium &medium, int sources, const Machine &machine,
          Purpose purpose = Purpose::results, double factorised_share = 0);

  /// Refuses a run that is expected not to fit, and warns of one that only just does.
  void check_memory(const Log &log) const;
  /// Whether it fits with a margin, and with so many more bytes beside it.
  bool fits(double beside = 0) const;
  /// The choice, in one line.
  std::string choice_text() const;
  /// The settings with the choices in place of what they left open.
  Settings filled_in() const;
  /// The batch for the next solve when `sources` are left.
  SourceBatch batch_for(int sources) const;

  MeshPlan mesh;
  Settings settings;
  Purpose purpose;
  /// Per rank.
  int threads = 1;
  int ranks = 1;
  int sources = 1;
  SolverChoice choice;
  /// Bytes over all ranks: expected at the peak, and to be had.
  double memory = 0;
  double available_memory = 0;
  /// On the fullest node. Where that has more than its share, less counts as available.
  double node_memory = 0;
  /// Of `memory`: what the processes take anyway, and what the cells add before they are factorised.
  double fixed_memory = 0;
  double cell_memory = 0;
  /// How many diagonalised patches there is memory to factorise. Empty where those that need factors must do
  /// without,
  /// at the price of more iterations.
  std::optional<double> most_factorised = infinity;
  /// As it is expected, of the thread that has most.
  Work work;

private:
  std::string unit_hint;
  bool has_address_limit;
  /// Unless zero, the bytes of one of several nodes.
  double memory_of_node = 0;
};
} // namespace lsweeps
