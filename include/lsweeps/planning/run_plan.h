#pragma once

#include <lsweeps/base/settings.h>
#include <lsweeps/planning/cost_model.h>
#include <lsweeps/planning/resolution.h>

namespace lsweeps
{
/// The ranks, cores and memory that a plan may use.
struct Machine
{
  /// Measures the resources of the ranks in `comm`. Collective.
  explicit Machine(const Communicator &comm);

  /// Returns a number of unknowns beyond which a problem cannot fit, and so is not worth planning.
  double most_unknowns() const
  {
    constexpr double least_bytes_each = 50;
    constexpr double most_per_rank = 2e8;
    return std::max(unknowns_worth_planning, std::min(memory / least_bytes_each, most_per_rank * ranks));
  }

  const Communicator *comm;
  int ranks;
  int ranks_per_node;
  int cores_per_rank;
  /// The most threads that any rank could run, were it alone.
  int most_threads = 1;
  /// The bytes that the processes take before they solve, and the bytes that they can have in all. Both are
  /// sums over all ranks.
  double fixed_memory = 0;
  double memory = 0;
  /// The bytes of factors that all ranks together may keep on disk.
  double disk = 0;
  /// Whether `memory` is set by a limit on the address space.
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
  /// Chooses what the solver's settings leave open, so that `sources` solves take the least time within the
  /// available memory. `factorised_share` is the fraction of the diagonalised patches that is known to need
  /// factors. Throws an InputError if there are more unknowns than can be indexed, or if the stated patches
  /// do not fit the mesh. Collective.
  RunPlan(MeshPlan mesh, const Settings &settings, const Equation &equation, const Medium &medium,
          int sources, const Machine &machine, Purpose purpose = Purpose::results,
          double factorised_share = 0);

  /// Throws an InputError if the run is expected not to fit in memory, and warns if it only just fits.
  void check_memory(const Log &log) const;
  /// Returns whether the run fits in memory with a safety margin, when `beside` more bytes are in use.
  bool fits(double beside = 0) const;
  /// Returns a one-line description of the chosen discretization and solver.
  std::string choice_text() const;
  /// Returns the settings with the plan's choices in place of what they left open.
  Settings filled_in() const;
  /// Returns the batch for the next solve, when `sources` sources are left.
  SourceBatch batch_for(int sources) const;

  const Equation *equation;
  MeshPlan mesh;
  Settings settings;
  Purpose purpose;
  /// If the solver has no receiver tolerance, since whole fields count, faint receivers must still meet this
  /// one.
  std::optional<double> further_receiver_tolerance;
  /// The number of threads per rank.
  int threads = 1;
  int ranks = 1;
  int sources = 1;
  SolverChoice choice;
  /// The expected peak memory and the available memory, in bytes summed over all ranks.
  double memory = 0;
  double available_memory = 0;
  /// The expected peak on the fullest node, in bytes. If that node holds more than an even share,
  /// `available_memory` is reduced accordingly.
  double node_memory = 0;
  /// Two parts of `memory`: the bytes that the processes take in any case, and those that the cells add
  /// before the factorisation.
  double fixed_memory = 0;
  double cell_memory = 0;
  /// The number of diagonalised patches that there is memory to factorise. It is empty if patches that need
  /// factors must do without them, at the price of more iterations.
  std::optional<double> most_factorised = infinity;
  /// The number of diagonalised patches that the expected work allows to need factors.
  double expected_factorised = 0;
  /// The expected work of the busiest thread.
  Work work;
  /// Why a 3D solid is not solved in columns, as a clause for the log. It is empty for any other run.
  std::string reason_for_factors;

private:
  std::string unit_hint;
  bool has_address_limit;
  /// The bytes of one node, if the fullest of several nodes is what limits the run; otherwise zero.
  double memory_of_node = 0;
};
} // namespace lsweeps
