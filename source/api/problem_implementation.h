#pragma once

#include "implementation.h"

#include <lsweeps/api/problem.h>
#include <lsweeps/solver/estimate/checked_solver.h>

namespace lsweeps
{
struct Problem::Implementation
{
  Implementation(Plan first, MeshUse use);

  /// Returns the simulation that made the plan, whose communicator and log the problem uses.
  Simulation::Implementation &shared() const { return *plan.implementation->simulation; }
  const Settings &settings() const { return plan.implementation->accuracy.run().settings; }

  /// Returns the present medium, in the version that the first plan chose.
  MediumAndMesh &model() const
  {
    return softens_gas && present->soft_gas ? present->soft_gas->model : present->model;
  }

  /// Throws an InputError for an invalid survey, and warns of a suspicious one.
  void check(const Survey &survey);
  /// Solves a survey that has passed check(), and updates `plan` before it hands each batch to `take`.
  void solve(const Survey &survey, const IterationMonitor &monitor, const CheckedSolver::Take &take);
  /// Updates `plan` to the one that the solver now uses, which a solve may have changed.
  void follow_plan();

  Plan plan;
  MeshUse use;
  /// The simulation in whose medium the problem is now solved. Problem::set_medium() replaces it.
  std::shared_ptr<Simulation::Implementation> present;
  const bool softens_gas = &plan.implementation->accuracy.model() != &present->model;
  CheckedSolver checked;
  /// Whether the user has been warned that the derivative with respect to the density is only approximate in
  /// cells whose overshoots are limited.
  bool has_warned_of_limit = false;
  bool has_told_caveat = false;
  bool has_told_of_transducers = false;
};
} // namespace lsweeps
