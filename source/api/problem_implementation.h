#pragma once

#include "implementation.h"

#include <lsweeps/api/problem.h>
#include <lsweeps/solver/frequency_solver.h>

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

  Plan plan;
  MeshUse use;
  /// The medium that is solved for, and the one for which the error was last estimated.
  std::shared_ptr<Simulation::Implementation> present;
  std::shared_ptr<Simulation::Implementation> checked;
  std::optional<FrequencySolver> solver;
  /// Not so after a change of the medium that was cut short.
  bool is_whole = true;
  bool may_refine = true;
  bool has_warned_of_limit = false;
  std::optional<ErrorEstimate> estimate;
  /// What ended the refinement.
  std::string obstacle = "the mesh is kept";

private:
  bool estimate_is_due() const;
  std::vector<Convergence> check(const Survey &survey, const Observer &observer);
  std::vector<Convergence> check_and_refine(const Survey &survey, const Observer &observer);
};
} // namespace lsweeps
