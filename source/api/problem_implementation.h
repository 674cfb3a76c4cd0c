#pragma once

#include "implementation.h"

#include <lsweeps/api/problem.h>
#include <lsweeps/solver/azimuthal_sum.h>

namespace lsweeps
{
struct Problem::Implementation
{
  Implementation(Plan first, MeshUse use);

  /// That of the plan, whose communicator and log serve.
  Simulation::Implementation &shared() const { return *plan.implementation->simulation; }
  const Settings &settings() const { return plan.implementation->accuracy.run().settings; }

  void build();
  /// Refuses a bad survey; estimates the error and refines, where that is due. Returns how the survey's first
  /// batch ended, if that was solved on the way.
  std::vector<Convergence> prepare(const Survey &survey, const Observer &observer);

  /// Whether the survey's fields are sums over azimuthal orders. prepare() then leaves those of its first
  /// sources in `first_sums`, if it has solved for them.
  bool sums_orders(const Survey &survey) const;
  /// For as many sources from `first` on as go together.
  std::unique_ptr<AzimuthalSum> sum_orders(const Survey &survey, int first, bool estimates);
  /// For the first batch of some sources.
  std::vector<Convergence> solve_some(Span<const Source> sources, const Observer &observer);
  /// Calls `solve`, which uses those two, and again with another solver each time that they stall.
  void with_recourse(const std::function<void()> &solve);

  Plan plan;
  MeshUse use;
  /// The medium that is solved for, and the one for which the error was last estimated.
  std::shared_ptr<Simulation::Implementation> present;
  std::shared_ptr<Simulation::Implementation> checked;
  std::optional<FrequencySolver> solver;
  std::unique_ptr<AzimuthalSum> first_sums;
  /// Not so after a change of the medium that was cut short.
  bool is_whole = true;
  bool may_refine = true;
  bool has_warned_of_limit = false;
  bool has_sought_resonance = false;
  std::optional<ErrorEstimate> estimate;
  /// What ended the refinement.
  std::string obstacle = "the mesh is kept";

private:
  /// Thrown on all ranks.
  struct Stall : std::exception
  {
    Stall(AccuracyPlan recourse, int iterations) : recourse(std::move(recourse)), iterations(iterations) {}

    AccuracyPlan recourse;
    int iterations;
  };

  /// Passes the iterations on, and throws a Stall where that pays.
  KrylovSolver::Monitor watched(const Observer &observer, int sources) const;
  void warn_of_resonance();
  double notable_error() const;
  bool estimate_is_due() const;
  std::vector<Convergence> check(const Survey &survey, const Observer &observer);
  std::vector<Convergence> check_and_refine(const Survey &survey, const Observer &observer);
};
} // namespace lsweeps
