#pragma once

#include "agreement.h"

#include <lsweeps/api/simulation.h>
#include <lsweeps/medium/complex_materials.h>
#include <lsweeps/planning/accuracy_plan.h>
#include <lsweeps/planning/companion.h>
#include <lsweeps/planning/soft_gas.h>

/// These structures hold the private state of the public classes.
namespace lsweeps
{
struct Simulation::Implementation
{
  Implementation(const Settings &given, MPI_Comm parent, std::ostream *stream);
  Implementation(const Implementation &whole, MPI_Comm part, std::ostream *stream)
      : comm(part), log(comm.is_root() ? stream : nullptr), settings(whole.settings),
        materials(whole.materials), shared_model(whole.shared_model), soft_gas(whole.soft_gas)
  {
  }

  Communicator comm;
  Log log;
  Settings settings;
  /// The complex materials, or null if there are none. `model` is then only the medium round them, and each
  /// frequency has a simulation of its own, which lives as long as its plans do.
  std::shared_ptr<ComplexMaterials> materials;
  std::map<double, std::weak_ptr<Implementation>> by_frequency;
  std::shared_ptr<MediumAndMesh> shared_model;
  MediumAndMesh &model = *shared_model;
  /// The version of the model that plans take where it serves, or null.
  std::shared_ptr<SoftGas> soft_gas;
  bool has_told_of_gas = false;
};

struct Plan::Implementation
{
  /// The simulation is kept alive here, since `accuracy` refers to its medium and mesh.
  std::shared_ptr<Simulation::Implementation> simulation;
  AccuracyPlan accuracy;
  /// The second discretization, against which the error is estimated. It is empty if the error is not
  /// estimated, or if no companion fits in memory.
  std::optional<Companion> companion;
  /// The simulation for whose medium the mesh was planned, if the mesh was refined after
  /// Problem::set_medium(). If it is null, that is `simulation`.
  std::shared_ptr<Simulation::Implementation> shaping = {};
  /// Why the simulation's gas, if it has any, is resolved.
  std::optional<SoftGas::Obstacle> gas_obstacle = {};
};

/// Throws an InputError if `settings` have a damped frequency, and `medium` a complex speed or density.
void check_undamped(const Settings &settings, const MediumSettings &medium);

/// Returns a Plan made of `accuracy` and, if the settings ask for an error estimate, its companion. The call
/// is collective.
Plan first_plan(std::shared_ptr<Simulation::Implementation> simulation, AccuracyPlan accuracy,
                std::optional<SoftGas::Obstacle> gas_obstacle);
} // namespace lsweeps
