#pragma once

#include "implementation.h"

#include <lsweeps/api/problem.h>
#include <lsweeps/solver/estimate/checked_solver.h>

namespace lsweeps
{
struct Problem::Implementation
{
  Implementation(Plan first, MeshUse use);

  /// That of the plan, whose communicator and log serve.
  Simulation::Implementation &shared() const { return *plan.implementation->simulation; }
  const Settings &settings() const { return plan.implementation->accuracy.run().settings; }

  /// Refuses a bad survey.
  void check(const Survey &survey);
  /// Solves a survey that has passed that, with `plan` brought up to date before each batch is taken.
  void solve(const Survey &survey, const KrylovSolver::Monitor &monitor, const CheckedSolver::Take &take);
  /// Makes `plan` the one that the solver has now.
  void follow_plan();

  Plan plan;
  MeshUse use;
  /// That whose medium is solved for.
  std::shared_ptr<Simulation::Implementation> present;
  CheckedSolver checked;
  bool has_warned_of_limit = false;
};
} // namespace lsweeps
